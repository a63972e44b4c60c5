; The Windows installer, for one user and with no need of an administrator.
; scripts/windows gives it VERSION, the FOLDER to pack, the DELETIONS of its files, and the OUTPUT file.

Target amd64-unicode
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
Name Beatloom
OutFile "${OUTPUT}"
BrandingText "Beatloom ${VERSION}"

!define CLASSES "Software\Classes"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Beatloom"
!define APP_PATH "Software\Microsoft\Windows\CurrentVersion\App Paths\beatloom.exe"
!define OPEN '"$INSTDIR\beatloom.exe" "%1"'
InstallDir "$LOCALAPPDATA\Programs\Beatloom"
InstallDirRegKey HKCU "${UNINSTALL}" InstallLocation

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName Beatloom
VIAddVersionKey FileDescription "Beatloom setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT or Apache 2.0"

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!define MUI_ICON beatloom.ico
!define MUI_UNICON beatloom.ico
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_FINISHPAGE_RUN "$INSTDIR\beatloom.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Beatloom will be removed. Your projects, charts, library and history stay."
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Beatloom is listed under "Open with" for each. It takes a double-click only for a "claim" that no
; other program has, so osu! keeps its own files.
!macro EachFileType ACTION
    !insertmacro ${ACTION} .sm "StepMania chart" claim
    !insertmacro ${ACTION} .ssc "StepMania chart" claim
    !insertmacro ${ACTION} .pdje "PDJE project file" claim
    !insertmacro ${ACTION} .jokosher "Jokosher project" claim
    !insertmacro ${ACTION} .osu "osu! beatmap" offer
    !insertmacro ${ACTION} .osz "osu! beatmap archive" offer
    !insertmacro ${ACTION} .mid "MIDI file" offer
!macroend

!macro Register EXTENSION DESCRIPTION HOW
    WriteRegStr HKCU "${CLASSES}\Beatloom${EXTENSION}" "" "${DESCRIPTION}"
    WriteRegStr HKCU "${CLASSES}\Beatloom${EXTENSION}\DefaultIcon" "" "$INSTDIR\beatloom.exe,0"
    WriteRegStr HKCU "${CLASSES}\Beatloom${EXTENSION}\shell\open\command" "" '${OPEN}'
    WriteRegStr HKCU "${CLASSES}\${EXTENSION}\OpenWithProgids" "Beatloom${EXTENSION}" ""
    !if ${HOW} == claim
        ReadRegStr $0 HKCR "${EXTENSION}" ""
        ${If} $0 == ""
            WriteRegStr HKCU "${CLASSES}\${EXTENSION}" "" "Beatloom${EXTENSION}"
        ${EndIf}
    !endif
!macroend

!macro Unregister EXTENSION DESCRIPTION HOW
    DeleteRegKey HKCU "${CLASSES}\Beatloom${EXTENSION}"
    DeleteRegValue HKCU "${CLASSES}\${EXTENSION}\OpenWithProgids" "Beatloom${EXTENSION}"
    ReadRegStr $0 HKCU "${CLASSES}\${EXTENSION}" ""
    ${If} $0 == "Beatloom${EXTENSION}"
        DeleteRegValue HKCU "${CLASSES}\${EXTENSION}" ""
    ${EndIf}
!macroend

; A running program cannot be deleted, and it may hold unsaved work, so the user must close it.
!macro RemoveProgram
    ${Do}
        Delete "$INSTDIR\beatloom.exe"
        ${IfNot} ${FileExists} "$INSTDIR\beatloom.exe"
            ${Break}
        ${EndIf}
        MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Beatloom is running. Close it, and choose Retry." /SD IDCANCEL IDRETRY +2
        Abort
    ${Loop}
!macroend

Section "Beatloom"
    SectionIn RO
    !insertmacro RemoveProgram
    SetOutPath "$INSTDIR"
    File /r "${FOLDER}/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    WriteRegStr HKCU "${APP_PATH}" "" "$INSTDIR\beatloom.exe"
    WriteRegStr HKCU "${UNINSTALL}" DisplayName Beatloom
    WriteRegStr HKCU "${UNINSTALL}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL}" Publisher Beatloom
    WriteRegStr HKCU "${UNINSTALL}" DisplayIcon "$INSTDIR\beatloom.exe,0"
    WriteRegStr HKCU "${UNINSTALL}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL}" NoModify 1
    WriteRegDWORD HKCU "${UNINSTALL}" NoRepair 1
    ${GetSize} "$INSTDIR" "/S=0K" $0 $1 $2
    WriteRegDWORD HKCU "${UNINSTALL}" EstimatedSize $0

    ; The shortcuts start in this folder. The user's own PATH is left alone.
    StrCpy $OUTDIR "$PROFILE"
    CreateShortcut "$SMPROGRAMS\Beatloom.lnk" "$INSTDIR\beatloom.exe"
    CreateShortcut "$SMPROGRAMS\Beatloom command prompt.lnk" "$SYSDIR\cmd.exe" '/k path $INSTDIR;%PATH%'
SectionEnd

Section "Open charts from Explorer"
    !insertmacro EachFileType Register
    ${RefreshShellIcons}
SectionEnd

Section "Open folders from Explorer's menu"
    WriteRegStr HKCU "${CLASSES}\Directory\shell\Beatloom" "" "Open in Beatloom"
    WriteRegStr HKCU "${CLASSES}\Directory\shell\Beatloom" Icon "$INSTDIR\beatloom.exe,0"
    WriteRegStr HKCU "${CLASSES}\Directory\shell\Beatloom\command" "" '${OPEN}'
SectionEnd

Section /o "Desktop shortcut"
    CreateShortcut "$DESKTOP\Beatloom.lnk" "$INSTDIR\beatloom.exe"
SectionEnd

; Each file by its name, since the user may have kept work in this folder.
Section Uninstall
    !insertmacro RemoveProgram
    !include "${DELETIONS}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR\licences"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Beatloom.lnk"
    Delete "$SMPROGRAMS\Beatloom command prompt.lnk"
    Delete "$DESKTOP\Beatloom.lnk"
    !insertmacro EachFileType Unregister
    DeleteRegKey HKCU "${CLASSES}\Directory\shell\Beatloom"
    DeleteRegKey HKCU "${APP_PATH}"
    DeleteRegKey HKCU "${UNINSTALL}"
    ${RefreshShellIcons}
SectionEnd
