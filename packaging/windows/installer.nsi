; Installs Wearline for the current user, with no administrator. build.py defines VERSION, BUNDLE and INSTALLER.
Unicode true
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma

!include MUI2.nsh

!define WINDOW "$INSTDIR\wearline-window.exe"
!define CLASSES "Software\Classes"
!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\Wearline"

Name "Wearline ${VERSION}"
OutFile "${INSTALLER}"
; The folder is not a choice, so that removing Wearline can never take other files with it.
InstallDir "$LOCALAPPDATA\Programs\Wearline"

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Wearline"
VIAddVersionKey FileDescription "Wearline installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

!define MUI_ICON "${BUNDLE}\wearline.ico"
!define MUI_UNICON "${BUNDLE}\wearline.ico"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows will not delete a program that is running. Its libraries must stay until it has closed.
!macro RemoveProgram
  retry:
  ClearErrors
  Delete "${WINDOW}"
  Delete "$INSTDIR\wearline.exe"
  IfErrors 0 closed
  MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Wearline is still running. Close it, then retry." /SD IDCANCEL IDRETRY retry
  Abort
  closed:
  RMDir /r "$INSTDIR\_internal"
  RMDir /r "$INSTDIR\licences"
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  SetOutPath "$DOCUMENTS" ; where the shortcut starts
  CreateShortcut "$SMPROGRAMS\Wearline.lnk" "${WINDOW}"

  WriteRegStr HKCU "${CLASSES}\.wearline" "" "Wearline.Project"
  WriteRegStr HKCU "${CLASSES}\Wearline.Project" "" "Wearline project"
  WriteRegStr HKCU "${CLASSES}\Wearline.Project\DefaultIcon" "" "$INSTDIR\wearline.ico"
  WriteRegStr HKCU "${CLASSES}\Wearline.Project\shell\open\command" "" '"${WINDOW}" "%1"'
  !insertmacro AnnounceFileTypes

  WriteRegStr HKCU "${LISTING}" DisplayName "Wearline"
  WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${LISTING}" DisplayIcon "$INSTDIR\wearline.ico"
  WriteRegStr HKCU "${LISTING}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKCU "${LISTING}" NoModify 1
  WriteRegDWORD HKCU "${LISTING}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\wearline.ico"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Wearline.lnk"
  DeleteRegKey HKCU "${CLASSES}\.wearline"
  DeleteRegKey HKCU "${CLASSES}\Wearline.Project"
  DeleteRegKey HKCU "${LISTING}"
  !insertmacro AnnounceFileTypes
SectionEnd
