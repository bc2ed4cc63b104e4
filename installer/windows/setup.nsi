; The per-user installer. winbuild/packing.py gives it the names in capitals that are not defined here.

Target amd64-unicode
!ifdef QUICK
    SetCompress off
!else
    SetCompressor /SOLID lzma
!endif
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off
ShowInstDetails nevershow
ShowUninstDetails nevershow

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\PipeCare"
!define CLASSES "Software\Classes"
!define PROJECT "PipeCare.Project"
!define FILES "$INSTDIR\installed-files.txt"
; The exit codes of a silent run.
!define IN_USE 3
!define OLD_WINDOWS 4
!define CANNOT_WRITE 5

Name "PipeCare"
BrandingText "${TITLE}"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\PipeCare"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"

!ifdef SIGN
    !finalize '${SIGN} "%1"' = 0
    !uninstfinalize '${SIGN} "%1"' = 0
!endif

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEFINISHPAGE_BITMAP "welcome.bmp"
!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!define MUI_FINISHPAGE_RUN "$INSTDIR\PipeCare.exe"
!define MUI_FINISHPAGE_SHOWREADME
!define MUI_FINISHPAGE_SHOWREADME_TEXT "$(OnDesktop)"
!define MUI_FINISHPAGE_SHOWREADME_FUNCTION AddDesktopShortcut
!define MUI_FINISHPAGE_NOREBOOTSUPPORT
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(ProjectsStay)"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES

; Windows' own language chooses. The first serves for any other.
!insertmacro MUI_LANGUAGE "English"
!insertmacro MUI_LANGUAGE "Japanese"

!macro Wording name english japanese
    LangString ${name} ${LANG_ENGLISH} "${english}"
    LangString ${name} ${LANG_JAPANESE} "${japanese}"
!macroend
!insertmacro Wording Welcome \
    "This installs ${TITLE} for you alone. It needs no administrator rights and no internet.$\r$\n$\r$\nAn earlier version is replaced. Your projects and your Excel files stay as they are." \
    "${TITLE} を、今サインインしているユーザー用にインストールします。管理者権限もインターネット接続も要りません。$\r$\n$\r$\n以前の版があれば置き換えます。保存したプロジェクトや Excel ファイルは、そのまま残ります。"
!insertmacro Wording Finished \
    "PipeCare is in the Start menu. Once it is open, F1 shows the user guide." \
    "PipeCare はスタートメニューから起動できます。起動後に F1 キーを押すと、使い方ガイドが開きます。"
!insertmacro Wording Removing "Removing the installed version..." "インストール済みの版を削除しています…"
!insertmacro Wording Copying "Copying the files..." "ファイルをコピーしています…"
!insertmacro Wording OnDesktop "Put a shortcut on the desktop" "デスクトップにショートカットを作る"
!insertmacro Wording ProjectsStay \
    "PipeCare will be removed. Your projects and your Excel files stay as they are." \
    "PipeCare を削除します。保存したプロジェクトや Excel ファイルは、そのまま残ります。"
!insertmacro Wording ProjectType "PipeCare project" "PipeCare プロジェクト"
!insertmacro Wording InUse \
    "PipeCare is open. Save your work, close PipeCare, then press Retry." \
    "PipeCare が起動しています。作業を保存して PipeCare を閉じてから、「再試行」を押してください。"
!insertmacro Wording OldWindows \
    "PipeCare needs Windows 10 (version 1809 or later) or Windows 11." \
    "PipeCare には Windows 10（バージョン 1809 以降）または Windows 11 が必要です。"
!insertmacro Wording CannotWrite \
    "Nothing can be written to $INSTDIR. Use the portable zip, which needs no installing." \
    "$INSTDIR に書き込めません。インストールの要らない ZIP 版をお使いください。"

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 "ProductName" "PipeCare"
VIAddVersionKey /LANG=0 "FileDescription" "${TITLE} setup"
VIAddVersionKey /LANG=0 "FileVersion" "${VERSION}"
VIAddVersionKey /LANG=0 "LegalCopyright" ""

!macro Announce words
    SetDetailsPrint textonly
    DetailPrint "${words}"
    SetDetailsPrint none
!macroend

!macro Refuse code message
    MessageBox MB_OK|MB_ICONSTOP "${message}" /SD IDOK
    SetErrorLevel ${code}
    Quit
!macroend

; Only what an installer put there, by its list: the user may have saved projects in the same folder.
; A function, because in a section each step of the loop would redraw the progress bar.
!macro RemoveInstalledFiles prefix
Function ${prefix}RemoveInstalledFiles
    ; Every running copy has this DLL loaded, and a loaded DLL cannot be opened for writing.
    ${Do}
        ${IfNot} ${FileExists} "$INSTDIR\runtime\vcruntime140.dll"
            ${Break}
        ${EndIf}
        SetFileAttributes "$INSTDIR\runtime\vcruntime140.dll" NORMAL
        ClearErrors
        FileOpen $0 "$INSTDIR\runtime\vcruntime140.dll" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(InUse)" /SD IDCANCEL IDCANCEL`
            SetErrorLevel ${IN_USE}
            Quit
        ${EndIf}
    ${Loop}
    ${If} ${FileExists} "${FILES}"
        !insertmacro Announce "$(Removing)"
        FileOpen $0 "${FILES}" r
        ${Do}
            ClearErrors
            FileReadUTF16LE $0 $1
            ${If} ${Errors}
                ${Break}
            ${EndIf}
            StrCpy $1 $1 -2
            ${If} ${FileExists} "$INSTDIR\$1\*.*"
                RMDir "$INSTDIR\$1"
            ${Else}
                Delete "$INSTDIR\$1"
            ${EndIf}
        ${Loop}
        FileClose $0
        Delete "${FILES}"
    ${EndIf}
    ; Compiled by the version that is going, and useless to any other.
    Delete "$LOCALAPPDATA\PipeCare\kernels\*.*"
    RMDir "$LOCALAPPDATA\PipeCare\kernels"
FunctionEnd
!macroend
!insertmacro RemoveInstalledFiles ""
!insertmacro RemoveInstalledFiles "un."

!macro RefreshIcons
    System::Call 'shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)'
!macroend

Function AddDesktopShortcut
    CreateShortcut "$DESKTOP\PipeCare.lnk" "$INSTDIR\PipeCare.exe"
FunctionEnd

Section
    ${IfNot} ${AtLeastBuild} 17763
        !insertmacro Refuse ${OLD_WINDOWS} "$(OldWindows)"
    ${EndIf}
    Call RemoveInstalledFiles
    !insertmacro Announce "$(Copying)"
    SetOutPath "$INSTDIR"
    ClearErrors
    WriteUninstaller "$INSTDIR\uninstall.exe"
    ${If} ${Errors}
        !insertmacro Refuse ${CANNOT_WRITE} "$(CannotWrite)"
    ${EndIf}
    ; The list goes first, so that an interrupted install can be cleared away too.
    File "/oname=${FILES}" "${FILE_LIST}"
    File /r "${BUNDLE}/*"

    ; A shortcut starts in this folder. One that started in the program's would lock it.
    SetOutPath "$PROFILE"
    CreateShortcut "$SMPROGRAMS\PipeCare.lnk" "$INSTDIR\PipeCare.exe" "" "$INSTDIR\PipeCare.exe" 0
    WriteRegStr HKCU "${CLASSES}\.pipecare" "" "${PROJECT}"
    WriteRegStr HKCU "${CLASSES}\${PROJECT}" "" "$(ProjectType)"
    WriteRegStr HKCU "${CLASSES}\${PROJECT}\DefaultIcon" "" "$INSTDIR\PipeCare.exe,0"
    WriteRegStr HKCU "${CLASSES}\${PROJECT}\shell\open\command" "" '"$INSTDIR\PipeCare.exe" "%1"'
    !insertmacro RefreshIcons

    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "${TITLE}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "$INSTDIR\PipeCare.exe,0"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL_KEY}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "EstimatedSize" ${SIZE_KB}
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

Section Uninstall
    Call un.RemoveInstalledFiles
    Delete "$SMPROGRAMS\PipeCare.lnk"
    Delete "$DESKTOP\PipeCare.lnk"
    ReadRegStr $0 HKCU "${CLASSES}\.pipecare" ""
    ${If} $0 == "${PROJECT}"
        DeleteRegKey HKCU "${CLASSES}\.pipecare"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\${PROJECT}"
    !insertmacro RefreshIcons
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
