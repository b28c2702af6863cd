/* Memory bandwidth of one process in GB/s: the best of several passes that read three large arrays and update one. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(void) {
    const size_t count = 1 << 25;
    double *a = malloc(count * sizeof *a), *b = malloc(count * sizeof *b), *c = malloc(count * sizeof *c), best = 1e9;
    if (!a || !b || !c) return 1;
    for (size_t i = 0; i < count; i++) a[i] = 0, b[i] = 1, c[i] = (double)i;
    for (int pass = 0; pass < 20; pass++) {
        const double start = now();
        for (size_t i = 0; i < count; i++) a[i] += b[i] + 3 * c[i];
        const double seconds = now() - start;
        best = seconds < best ? seconds : best;
    }
    /* Three reads and a write. The result is used, so that the loop is not optimised away. */
    printf("%.1f\n", 4e-9 * (double)(count * sizeof *a) / best);
    return a[count / 2] < 0;
}
