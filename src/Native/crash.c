/* A last message for a crash inside PETSc or one of its packages, which would otherwise end the process in silence. */
#define _GNU_SOURCE
#include "shim.h"
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static struct sigaction previous[NSIG];
static char message[4096];
static int exitCode, delaySeconds;

/* .NET goes first, since it turns faults in its own code into exceptions. It removes the handler for any other. */
static void on_crash(int number, siginfo_t *info, void *context) {
    struct sigaction now;
    if (number != SIGABRT && previous[number].sa_flags & SA_SIGINFO) {
        previous[number].sa_sigaction(number, info, context);
        sigaction(number, NULL, &now);
        if (now.sa_sigaction == on_crash) return;
    }
    sleep(delaySeconds);
    _exit(write(STDERR_FILENO, message, strlen(message)) < 0 ? 1 : exitCode);
}

/* Ranks often crash together. With a delay on all but one, the launcher ends the others before they repeat the line. */
EXPORT void poro_on_crash(const char *line, int32_t code, int32_t delay) {
    const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    const int installed = message[0];
    snprintf(message, sizeof message, "%.4000s\n", line);
    exitCode = code, delaySeconds = delay;
    for (size_t k = 0; k < sizeof signals / sizeof *signals && !installed; k++) {
        struct sigaction action;
        sigaction(signals[k], NULL, &previous[signals[k]]);
        action = previous[signals[k]];
        action.sa_sigaction = on_crash;
        action.sa_flags |= SA_SIGINFO | SA_ONSTACK;
        sigaction(signals[k], &action, NULL);
    }
}
