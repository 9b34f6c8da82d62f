/*
 * See sfb_model.h.
 *
 * Written by safefbsde export. The next export replaces this file.
 *
{{model}}
 */
#include "sfb_model.h"

#include <float.h>
#include <math.h>
#include <string.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || defined(_M_FP_FAST)
#error "Compile this file without fast or finite-only math: it must be able to see a NaN."
#endif
#if DBL_MANT_DIG < 53
#error "The QP's tolerances need a 64-bit double."
#endif

typedef sfb_model_workspace Workspace;

/* The generated terms ---------------------------------------------------------------------------------------------------- */

{{terms}}

/* The QP: min u'Ru/2 + q'u subject to C u <= d --------------------------------------------------------------------------- */

{{qp}}

{{code}}
