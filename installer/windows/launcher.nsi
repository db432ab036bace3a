; LimitDesk.exe: a program with an icon and no console that starts the window. NSIS spares the build a C compiler.

!include "${HERE}\common.nsh"
!include FileFunc.nsh
!include LogicLib.nsh

!insertmacro Describe "LimitDesk"
Caption "LimitDesk"
Icon "${ICON}"
SilentInstall silent

Section
  ${GetParameters} $0
  ClearErrors
  Exec '"$EXEDIR\runtime\pythonw.exe" -I -m limitdesk_windows.start $0'
  ${If} ${Errors}
    MessageBox MB_ICONSTOP "LimitDesk could not start $EXEDIR\runtime\pythonw.exe.$\n$\n\
      If LimitDesk came as a zip, extract all of it first. Otherwise install it again, or ask IT to allow that program."
    SetErrorLevel 1
  ${EndIf}
SectionEnd
