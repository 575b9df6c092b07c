/* mandelbrot.lw in C. */
#include "main.h"

static long escape_time(double real, double imaginary) {
    double x = 0, y = 0;
    long steps = 0;
    for (; steps < 200 && x * x + y * y <= 4; steps++) {
        double next_x = x * x - y * y + real;
        y = 2 * x * y + imaginary;
        x = next_x;
    }
    return steps;
}

static void run(long size) {
    double step = 2.5 / size;
    long total = 0;
    for (long row = 0; row < size; row++)
        for (long column = 0; column < size; column++) total += escape_time(column * step - 2, row * step - 1.25);
    printf("%ld\n", total);
}
