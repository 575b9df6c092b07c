/* particles.lw in C. */
#include "main.h"

enum { COUNT = 64 };
static double x[COUNT], y[COUNT], speed_x[COUNT], speed_y[COUNT];

static void accelerate(void) {
    for (long i = 0; i < COUNT; i++)
        for (long j = i + 1; j < COUNT; j++) {
            double dx = x[j] - x[i], dy = y[j] - y[i];
            double squared = dx * dx + dy * dy + 0.5;
            double pull = 0.001 / (squared * sqrt(squared));
            speed_x[i] += dx * pull;
            speed_y[i] += dy * pull;
            speed_x[j] -= dx * pull;
            speed_y[j] -= dy * pull;
        }
}

static void move(double *position, const double *speed) {
    for (long i = 0; i < COUNT; i++) position[i] += 0.001 * speed[i];
}

static double squares(const double *speed) {
    double total = 0;
    for (long i = 0; i < COUNT; i++) total += speed[i] * speed[i];
    return total;
}

static void run(long size) {
    for (long i = 0; i < COUNT; i++) {
        x[i] = i % 8;
        y[i] = i / 8;
    }
    for (long step = 0; step < size; step++) {
        accelerate();
        move(x, speed_x);
        move(y, speed_y);
    }
    printf("%.6f\n", squares(speed_x) + squares(speed_y));
}
