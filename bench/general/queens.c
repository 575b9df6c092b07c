/* queens.lw in C. */
#include "main.h"

struct queen {
    long column;
    const struct queen *next;
};

static bool safe(long column, const struct queen *placed) {
    for (long distance = 1; placed; placed = placed->next, distance++)
        if (placed->column == column || labs(placed->column - column) == distance) return false;
    return true;
}

static long solutions(long size, long row, const struct queen *placed) {
    if (row == size) return 1;
    long count = 0;
    for (long column = 0; column < size; column++)
        if (safe(column, placed)) count += solutions(size, row + 1, &(struct queen){column, placed});
    return count;
}

static void run(long size) { printf("%ld\n", solutions(size, 0, NULL)); }
