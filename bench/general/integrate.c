/* integrate.lw in C. */
#include "main.h"

static double slice(double x, long steps) {
    double width = x / steps, total = 0;
    for (long index = 0; index < steps; index++) {
        double y = (index + 0.5) * width;
        total += 1 / (1 + x * x + y * y);
    }
    return total * width;
}

static void run(long size) {
    double width = 2.0 / size, total = 0;
    for (long index = 0; index < size; index++) total += slice((index + 0.5) * width, size);
    printf("%.9f\n", total * width);
}
