/* What the C programs share: each defines `run`, which takes the size from the command line. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static void run(long size);

int main(int count, char **arguments) {
    if (count != 2) return 2;
    run(atol(arguments[1]));
}
