/* Preloaded in place of PETSc's solver, as a package that crashes: by a bad address if CRASH_BY is SEGV, else by abort.
 */
#include <stdlib.h>
#include <string.h>

static int *volatile nowhere;

int KSPSolve(void) {
    if (!strcmp(getenv("CRASH_BY"), "SEGV")) return *nowhere;
    abort();
}
