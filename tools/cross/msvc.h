/* Lets Clang, while it poses as MSVC, read the C library's headers from mingw-w64. */
#include <_mingw.h>
#undef __attribute__
#undef __MINGW_ATTRIB_DEPRECATED
#define __MINGW_ATTRIB_DEPRECATED
#undef __MINGW_ATTRIB_NORETURN
#define __MINGW_ATTRIB_NORETURN

/* Without GCC, mingw-w64 makes these variables. Microsoft's are constants. */
#include <math.h>
#undef INFINITY
#undef NAN
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")

/* Clang would accept GNU vectors even now. MSVC does not. */
#pragma GCC poison vector_size
