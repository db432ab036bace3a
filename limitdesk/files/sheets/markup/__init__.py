"""Tables in HTML and XML, which reporting systems hand out under the name of a workbook."""
