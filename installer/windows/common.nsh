; What the installer and the window's launcher share.

; Debian's NSIS can make 64-bit programs; the one for Windows makes only 32-bit ones, which serve as well.
!if /FileExists "${NSISDIR}\Stubs\zlib-amd64-unicode"
  Target amd64-unicode
!else
  Target x86-unicode
!endif

Name "LimitDesk"
OutFile "${OUT}"
RequestExecutionLevel user
ManifestDPIAware true

!macro Describe DESCRIPTION
  VIProductVersion "${FOUR_NUMBERS}"
  VIAddVersionKey "ProductName" "LimitDesk"
  VIAddVersionKey "ProductVersion" "${VERSION}"
  VIAddVersionKey "FileVersion" "${VERSION}"
  VIAddVersionKey "FileDescription" "${DESCRIPTION}"
  VIAddVersionKey "LegalCopyright" "The LimitDesk authors"
!macroend
