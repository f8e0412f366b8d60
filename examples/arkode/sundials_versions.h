/* What differs between SUNDIALS 6 and 7. */
#pragma once

#include <sundials/sundials_config.h>

/* SUNDIALS 7.1 renamed the calls that all of ARKODE's steppers share. */
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= 701
#define ARK(name) ARKode##name
#else
#define ARK(name) ARKStep##name
#endif

/* The communicator of a serial run. */
#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif
