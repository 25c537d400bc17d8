/* Appended to a scanner: loads the tables in argv[1], and scans argv[2]. Any status but 0 is a failure. */
#include <sys/time.h>

int main(int argc, char **argv) {
    struct itimerval limit = {{0, 0}, {0, 50000}};
    setitimer(ITIMER_VIRTUAL, &limit, NULL);
    if (argc != 3 || yytables_fload(fopen(argv[1], "rb")) != 0) return 1;
    yyin = fopen(argv[2], "rb");
    for (int tokens = 0; yylex() != 0; tokens++)
        if (tokens > 100000) return 3;
    return 0;
}
