/* PipeCare.exe (with WINDOW defined) and bin\pipecare.exe.
 *
 * Python runs inside this process, so the taskbar, a pinned icon and "Open with" all show PipeCare.
 */

#include <windows.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef WINDOW
#define RUNTIME L"\\runtime"
#define INTERPRETER L"\\pythonw.exe"
#define MODULE L"windowless"
#else
#define RUNTIME L"\\..\\runtime"
#define INTERPRETER L"\\python.exe"
#define MODULE L"pipecare_gui"
#endif

#define LONGEST_PATH 32768
#define NO_RUNTIME_JA L"PipeCare のファイルが足りないため、起動できません。ZIP ファイルの場合は、右クリックして「すべて展開」を選び、" \
    L"展開したフォルダーの PipeCare.exe を開いてください。それ以外の場合は、インストールし直してください。"
#define NO_RUNTIME_EN L"PipeCare cannot start, because some of its files are missing. If it is in a zip file, " \
    L"right-click the zip, choose Extract All, and open PipeCare.exe in the new folder. Otherwise install it again."

#ifdef WINDOW
static BOOL in_japanese(void) { return PRIMARYLANGID(GetUserDefaultUILanguage()) == LANG_JAPANESE; }

static BOOL CALLBACK is_not_ours(HWND window, LPARAM notice) {
    DWORD process;
    GetWindowThreadProcessId(window, &process);
    return process != GetCurrentProcessId() || window == (HWND)notice || !IsWindowVisible(window);
}

/* From a USB stick, or under a virus scanner, the libraries take a while to load. This stays until a window is up. */
static DWORD WINAPI show_notice(void *unused) {
    int unit = GetSystemMetrics(SM_CYCAPTION), width = 16 * unit, height = 4 * unit;
    HWND notice = CreateWindowExW(
        WS_EX_TOOLWINDOW | WS_EX_NOACTIVATE | WS_EX_TOPMOST, L"STATIC",
        in_japanese() ? L"PipeCare を起動しています…" : L"Starting PipeCare…",
        WS_POPUP | WS_BORDER | SS_CENTER | SS_CENTERIMAGE, (GetSystemMetrics(SM_CXSCREEN) - width) / 2,
        (GetSystemMetrics(SM_CYSCREEN) - height) / 2, width, height, NULL, NULL, NULL, NULL);
    HFONT font = CreateFontW(-3 * unit / 4, 0, 0, 0, FW_NORMAL, 0, 0, 0, DEFAULT_CHARSET, 0, 0, CLEARTYPE_QUALITY, 0,
                             in_japanese() ? L"Yu Gothic UI" : L"Segoe UI");
    MSG message;
    SendMessageW(notice, WM_SETFONT, (WPARAM)font, FALSE);
    /* Not ShowWindow: its first call would use up the shortcut's wish for a maximised window. */
    SetWindowPos(notice, NULL, 0, 0, 0, 0, SWP_SHOWWINDOW | SWP_NOACTIVATE | SWP_NOMOVE | SWP_NOSIZE | SWP_NOZORDER);
    SetTimer(notice, 1, 100, NULL);
    while (GetMessageW(&message, NULL, 0, 0) > 0 && EnumWindows(is_not_ours, (LPARAM)notice))
        DispatchMessageW(&message);
    DestroyWindow(notice);
    DeleteObject(font);
    return 0;
}
#endif

int wmain(int count, wchar_t **given) {
    static wchar_t path[LONGEST_PATH + 64], runtime[LONGEST_PATH + 64];
    GetModuleFileNameW(NULL, path, LONGEST_PATH);
    wcscpy(wcsrchr(path, L'\\'), RUNTIME);
    GetFullPathNameW(path, LONGEST_PATH, runtime, NULL);
#ifdef WINDOW
    CloseHandle(CreateThread(NULL, 0, show_notice, NULL, 0, NULL));
#endif
    /* MinGW's start-up gives this one thread 64-bit x87 precision, where Windows gives every thread 53 bits.
     * The commands and the window's worker would then differ in their last digits. */
    unsigned short as_windows_has_it = 0x27F;
    __asm__ volatile("fldcw %0" : : "m"(as_windows_has_it));
    /* The Visual C++ libraries are there. This also keeps the current folder out of the search for DLLs. */
    SetDllDirectoryW(runtime);
    /* Other software may have pointed these at another Qt. */
    SetEnvironmentVariableW(L"QT_PLUGIN_PATH", NULL);
    SetEnvironmentVariableW(L"QT_QPA_PLATFORM_PLUGIN_PATH", NULL);

    HMODULE python = LoadLibraryW(wcscat(wcscpy(path, runtime), L"\\" PYTHON L".dll"));
    int (*py_main)(int, wchar_t **) = python ? (void *)GetProcAddress(python, "Py_Main") : NULL;
    if (!py_main) {
#ifdef WINDOW
        MessageBoxW(NULL, in_japanese() ? NO_RUNTIME_JA : NO_RUNTIME_EN, L"PipeCare", MB_ICONERROR);
#else
        fputws(NO_RUNTIME_EN L"\n", stderr);
#endif
        return 1;
    }
    /* The first becomes sys.executable, which the warm-up starts. -B: nothing is written beside the program. */
    wchar_t *first[] = {wcscat(runtime, INTERPRETER), L"-B", L"-m", MODULE};
    wchar_t **arguments = calloc(count + ARRAYSIZE(first), sizeof *arguments);
    memcpy(arguments, first, sizeof first);
    memcpy(arguments + ARRAYSIZE(first), given + 1, (count - 1) * sizeof *arguments);
    return py_main(count - 1 + ARRAYSIZE(first), arguments);
}
