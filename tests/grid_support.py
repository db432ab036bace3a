"""Locales, and the clipboard as Excel fills it."""

from xml.sax.saxutils import quoteattr

from PySide6.QtCore import QLocale, QMimeData
from PySide6.QtWidgets import QApplication

from limitdesk.ui import numerals

SPACE = "urn:schemas-microsoft-com:office:spreadsheet"
SS = f"{{{SPACE}}}"
EXCEL = 'application/x-qt-windows-mime;value="XML Spreadsheet"'


def use_locale(name, power=0):
    QLocale.setDefault(QLocale(name))
    numerals.use_notation("system")
    numerals.style.power = power


def cell(kind, text, style=""):
    styled = f' ss:StyleID="{style}"' if style else ""
    return f'<Cell{styled}><Data ss:Type="{kind}">{text}</Data></Cell>'


def number(value, style=""):
    return cell("Number", value, style)


def excel_copies(text, rows, **formats):
    styles = "".join(f'<Style ss:ID="{s}"><NumberFormat ss:Format={quoteattr(f)}/></Style>' for s, f in formats.items())
    put_as_excel(
        text,
        f'<?xml version="1.0"?>\r\n<?mso-application progid="Excel.Sheet"?>\r\n<Workbook xmlns="{SPACE}" '
        f'xmlns:ss="{SPACE}"><Styles><Style ss:ID="Default"><NumberFormat/></Style>{styles}</Styles>'
        f'<Worksheet ss:Name="Sheet1"><Table>{rows}</Table></Worksheet></Workbook>\r\n\0'.encode(),
    )


def put_as_excel(text, sheet):
    data = QMimeData()
    data.setText(text)
    data.setData(EXCEL, sheet)
    QApplication.clipboard().setMimeData(data)
