; The per-user installer and its uninstaller. nsis.py supplies the definitions.

!include "${HERE}\common.nsh"
!ifdef QUICK
  SetCompressor zlib
!else
  SetCompressor /SOLID lzma
  SetCompressorDictSize 64 ; reaches from numpy's copy of OpenBLAS towards scipy's
!endif
!ifdef SIGNED_UNINSTALLER
  !uninstfinalize '"${PYTHON}" -P -m installer.windows.signing "%1" "${SIGNED_UNINSTALLER}"' = 0
!endif

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh
!include Win\COM.nsh
!include Win\Propkey.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\LimitDesk"
!define CLASSES "Software\Classes"
!define FILE_TYPE "LimitDesk.Study"
!define SHORTCUT "$SMPROGRAMS\LimitDesk.lnk"
!define INSTALLED "runtime\installed.txt"

; Exit statuses, as docs/user/install.md lists them.
!define FAILED 2
!define IN_USE 3
!define WRONG_WINDOWS 4

!insertmacro Describe "LimitDesk Setup"
InstallDir "$LOCALAPPDATA\Programs\LimitDesk"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"
AllowSkipFiles off
BrandingText "LimitDesk ${VERSION}"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs LimitDesk ${VERSION} for you alone, in$\n$\n$INSTDIR$\n$\n\
  It needs no administrator rights and no internet. An earlier version is replaced; your studies stay as they are."
!define MUI_FINISHPAGE_TEXT "LimitDesk is in the Start menu, and a double-click opens any .limitdesk file."
!define MUI_FINISHPAGE_RUN "$INSTDIR\LimitDesk.exe"
!define MUI_FINISHPAGE_RUN_TEXT "Open LimitDesk"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes LimitDesk. Your studies and workbooks stay, wherever you saved them."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Var Folder ; the copy that the shared functions work on

!macro Stop STATUS MESSAGE
  MessageBox MB_ICONSTOP "${MESSAGE}" /SD IDOK
  SetErrorLevel ${STATUS}
  Quit
!macroend

; Windows lets nobody write to a running program. Sets $1 if that is why it cannot be opened.
!macro NoteIfRunning PROGRAM
  System::Call 'kernel32::CreateFileW(w "$Folder\${PROGRAM}", i 0x40000000, i 7, p 0, i 3, i 0, p 0) p .r0 ?e'
  Pop $2
  ${If} $0 P<> -1
    System::Call 'kernel32::CloseHandle(p r0)'
  ${ElseIf} $2 = 32 ; ERROR_SHARING_VIOLATION
    StrCpy $1 "running"
  ${EndIf}
!macroend

; Python edits the PATH, because NSIS cuts every text at 1024 characters. Sets $0 to its exit status.
!macro EditPath VERB
  StrCpy $0 "not started"
  ExecWait '"$Folder\runtime\pythonw.exe" -I -m limitdesk_windows.user_path ${VERB} "$Folder\bin"' $0
!macroend

!macro TellWindows
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=1000
  System::Call 'shell32::SHChangeNotify(i 0x8000000, i 0, p 0, p 0)' ; SHCNE_ASSOCCHANGED
!macroend

!macro SharedFunctions UN
  Function ${UN}RefuseSecondSetup
    System::Call 'kernel32::CreateMutexW(p 0, i 0, w "LimitDesk.Setup") p ?e'
    Pop $0
    ${If} $0 = 183 ; ERROR_ALREADY_EXISTS
      !insertmacro Stop ${IN_USE} "LimitDesk is already being installed or removed."
    ${EndIf}
  FunctionEnd

  Function ${UN}RefuseWhileRunning
    again:
    StrCpy $1 ""
    !insertmacro NoteIfRunning "runtime\python.exe"
    !insertmacro NoteIfRunning "runtime\pythonw.exe"
    ${If} $1 != ""
      MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "LimitDesk is running. Nothing has been changed.$\n$\n\
        Save your work, close every LimitDesk window, then choose Retry." /SD IDCANCEL IDRETRY again
      SetErrorLevel ${IN_USE}
      Quit
    ${EndIf}
  FunctionEnd

  ; Deletes only what that copy's own list names, so a study saved among its files survives.
  Function ${UN}RemoveFiles
    ClearErrors
    FileOpen $0 "$Folder\${INSTALLED}" r
    ${If} ${Errors}
      Return
    ${EndIf}
    SetDetailsPrint none
    ${Do}
      ClearErrors
      FileReadUTF16LE $0 $1
      ${If} ${Errors}
        ${Break}
      ${EndIf}
      StrCpy $1 $1 -2 ; the line's end
      StrCpy $2 $1 "" -1
      ${If} $2 == "\"
        Delete "$Folder\$1__pycache__\*.pyc"
        RMDir "$Folder\$1__pycache__"
        RMDir "$Folder\$1"
      ${ElseIf} $1 != ""
        Delete "$Folder\$1"
      ${EndIf}
    ${Loop}
    FileClose $0
    Delete "$Folder\${INSTALLED}"
    Delete "$Folder\Uninstall.exe"
    RMDir "$Folder\runtime"
    RMDir "$Folder"
    SetDetailsPrint both
  FunctionEnd
!macroend
!insertmacro SharedFunctions ""
!insertmacro SharedFunctions "un."

; With the identity that the window has too, a pinned taskbar button starts LimitDesk and not a bare Python.
Function IdentifyShortcut
  !insertmacro ComHlpr_CreateInProcInstance ${CLSID_ShellLink} ${IID_IPersistFile} r0 ""
  ${If} $0 P= 0
    Return
  ${EndIf}
  ${IPersistFile::Load} $0 '("${SHORTCUT}", ${STGM_READWRITE}).r4'
  ${IUnknown::QueryInterface} $0 '("${IID_IPropertyStore}", .r1)'
  ${If} $1 P<> 0
    ${If} $4 = 0
      System::Call '*${SYSSTRUCT_PROPERTYKEY}(${PKEY_AppUserModel_ID}) p .r2'
      System::Call '*(&w64 "${APP_ID}") p .r5'
      System::Call '*(&i2 ${VT_LPWSTR}, &i2 0, i 0, p r5, p 0) p .r3' ; a PROPVARIANT
      ${IPropertyStore::SetValue} $1 '(r2, r3)'
      ${IPropertyStore::Commit} $1 ""
      ${IPersistFile::Save} $0 '("${SHORTCUT}", 1)'
      System::Free $2
      System::Free $3
      System::Free $5
    ${EndIf}
    ${IUnknown::Release} $1 ""
  ${EndIf}
  ${IUnknown::Release} $0 ""
FunctionEnd

; NSIS cuts /D= off $CMDLINE, and quietly takes the usual folder if that one is impossible.
Function RefuseImpossibleFolder
  System::Call 'kernel32::GetCommandLineW() w .r0'
  StrLen $1 $CMDLINE
  IntOp $1 $1 + 4 ; " /D="
  StrCpy $0 $0 "" $1
  StrLen $1 $INSTDIR
  StrCpy $1 $0 $1
  ${If} $0 != ""
  ${AndIf} $1 != $INSTDIR
    !insertmacro Stop ${FAILED} "LimitDesk cannot be installed in $0. Nothing has been changed."
  ${EndIf}
FunctionEnd

Function .onInit
  ${IfNot} ${RunningX64}
  ${OrIfNot} ${AtLeastWin10}
  ${OrIfNot} ${AtLeastBuild} 17763 ; version 1809, the oldest that Qt 6 runs on
    !insertmacro Stop ${WRONG_WINDOWS} "LimitDesk needs 64-bit Windows 10, version 1809, or later."
  ${EndIf}
  Call RefuseImpossibleFolder
  Call RefuseSecondSetup
FunctionEnd

Section "LimitDesk"
  StrCpy $Folder $INSTDIR
  Call RefuseWhileRunning
  ReadRegStr $R0 HKCU "${UNINSTALL_KEY}" "InstallLocation"
  ${If} $R0 != ""
    StrCpy $Folder $R0
    Call RefuseWhileRunning
  ${EndIf}

  ; The old copy goes only once the new one's folder is known to take files.
  ClearErrors
  CreateDirectory "$INSTDIR"
  GetTempFileName $R1 "$INSTDIR"
  ${If} ${Errors}
    !insertmacro Stop ${FAILED} "LimitDesk cannot write to $INSTDIR. Nothing has been changed."
  ${EndIf}
  Delete $R1

  DetailPrint "Removing any earlier version"
  ${If} $Folder != $INSTDIR
    !insertmacro EditPath remove
    Call RemoveFiles
    StrCpy $Folder $INSTDIR
  ${EndIf}
  Call RemoveFiles

  ; The list and the uninstaller come first, so that an interrupted install can be repeated or removed.
  SetOutPath "$INSTDIR\runtime"
  File "${MANIFEST}"
  SetOutPath "$INSTDIR"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "LimitDesk"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "$INSTDIR\LimitDesk.exe"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "EstimatedSize" ${SIZE_KB}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
  DeleteRegValue HKCU "${UNINSTALL_KEY}" "DisplayVersion"
  File /r "${FILES}"

  WriteRegStr HKCU "${CLASSES}\.limitdesk" "" "${FILE_TYPE}"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}" "" "LimitDesk study"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\DefaultIcon" "" "$INSTDIR\LimitDesk.exe,0"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\shell\open\command" "" '"$INSTDIR\LimitDesk.exe" "%1"'
  SetOutPath "$PROFILE" ; the working folder of the shortcut and of the last page's start
  CreateDirectory "$SMPROGRAMS"
  CreateShortcut "${SHORTCUT}" "$INSTDIR\LimitDesk.exe" "" "" "" SW_SHOWNORMAL "" "Design risk limits"
  Call IdentifyShortcut

  !insertmacro EditPath add
  ${If} $0 != 0
    !insertmacro Stop ${FAILED} "LimitDesk's files are in place, but $INSTDIR\runtime\pythonw.exe did not run or \
      could not change your PATH ($0).$\n$\nAsk IT to allow the programs in that folder, then install again."
  ${EndIf}
  ; Last, since deployment tools take it for the sign of a finished install.
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
  !insertmacro TellWindows
SectionEnd

Function un.onInit
  Call un.RefuseSecondSetup
FunctionEnd

Section "Uninstall"
  StrCpy $Folder $INSTDIR
  Call un.RefuseWhileRunning
  !insertmacro EditPath remove
  Call un.RemoveFiles

  ; A copied folder's uninstaller must leave the entries of the installed one.
  ReadRegStr $0 HKCU "${UNINSTALL_KEY}" "InstallLocation"
  ${If} $0 == $INSTDIR
    Delete "${SHORTCUT}"
    ReadRegStr $0 HKCU "${CLASSES}\.limitdesk" ""
    ${If} $0 == "${FILE_TYPE}"
      DeleteRegKey HKCU "${CLASSES}\.limitdesk"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\${FILE_TYPE}"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
  ${EndIf}
  !insertmacro TellWindows
SectionEnd
