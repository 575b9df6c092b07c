/* tak.lw in C. */
#include "main.h"

static long tak(long x, long y, long z) {
    return y < x ? tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y)) : z;
}

static void run(long size) { printf("%ld\n", tak(3 * size - 1, 2 * size, size)); }
