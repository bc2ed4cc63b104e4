/* Stand-ins for three DLLs of Windows, for the check under Wine 8. They are never shipped. */

#define EXPORT __declspec(dllexport)
#define NOTHING(name) EXPORT void *name(void) { return 0; }

#ifdef ICUUC
/* Qt asks for a text codec, and does without when the answer is U_FILE_ACCESS_ERROR. */
EXPORT void *ucnv_open(const char *name, int *error) { *error = 4; return 0; }
NOTHING(ucnv_close) NOTHING(ucnv_reset) NOTHING(ucnv_getMaxCharSize) NOTHING(ucnv_getName)
NOTHING(ucnv_getStandardName) NOTHING(ucnv_getAvailableName) NOTHING(ucnv_countAvailable)
NOTHING(ucnv_toUnicode) NOTHING(ucnv_getToUCallBack) NOTHING(ucnv_setToUCallBack) NOTHING(ucnv_toUCountPending)
NOTHING(ucnv_fromUnicode) NOTHING(ucnv_getFromUCallBack) NOTHING(ucnv_setFromUCallBack) NOTHING(ucnv_fromUCountPending)
NOTHING(ucnv_cbToUWriteUChars) NOTHING(UCNV_TO_U_CALLBACK_SUBSTITUTE)
NOTHING(ucnv_cbFromUWriteUChars) NOTHING(UCNV_FROM_U_CALLBACK_SUBSTITUTE)
#endif

#ifdef MSCMS
/* The screen has no colour profile. */
NOTHING(WcsCreateIccProfile) NOTHING(OpenColorProfileW) NOTHING(CloseColorProfile) NOTHING(GetColorProfileFromHandle)
#endif

#ifdef BCRYPTPRIMITIVES
/* Random bytes for Rust's standard library, from RtlGenRandom. */
unsigned char SystemFunction036(void *buffer, unsigned long length);
EXPORT int ProcessPrng(void *buffer, unsigned long long length) { return SystemFunction036(buffer, length); }
#endif
