/* Runs a program once for each line of a file, which has the number of choices and then the choices.
 * For each run it prints a line: the values that the program shows, and a letter for how it ends.
 * With a second argument, the target is the sanitizers' report (`r`), a leak (`k`), or a run that does not end (`l`). */

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_CHOICES = 1 << 16, MAX_MICROSECONDS = 50000, MAX_SECONDS = 30 };
static unsigned long long choices[MAX_CHOICES];
static size_t count, next;

static void end(char letter) {
  printf("%c\n", letter);
  fflush(stdout);
  _exit(0);
}

/* Threads take turns at this in a way that the thread sanitizer must not see. */
__attribute__((no_sanitize("thread"))) static unsigned long long next_choice(void) {
  if (next == count) end('C');
  return choices[next++];
}

/* A program with threads comes with its own. */
__attribute__((weak)) _Bool __VERIFIER_nondet_bool(void) { return next_choice(); }
unsigned int __VERIFIER_nondet_uint(void) { return next_choice(); }
unsigned long long __VERIFIER_nondet_ulonglong(void) { return next_choice(); }

void observe(long long value) { printf("%lld ", value); }
void program_stops(void) { end('S'); }

void program_reaches(const char *what, const char *file, unsigned int line, const char *function) {
  (void)what, (void)file, (void)line, (void)function;
  end('T');
}

/* A leak is no undefined behaviour. */
const char *__asan_default_options(void) { return "detect_leaks=0:symbolize=0"; }
const char *__tsan_default_options(void) { return "halt_on_error=1:symbolize=0:report_thread_leaks=0:atexit_sleep_ms=0"; }

int program_main(void);
extern int __lsan_do_recoverable_leak_check(void) __attribute__((weak));
extern void forget_block(void) __attribute__((weak));

static int has_leaked(void) {
  if (forget_block) forget_block();
  return __lsan_do_recoverable_leak_check();
}

int main(int argc, char **argv) {
  char target = argc == 3 ? argv[2][0] : 0;
  FILE *runs = argc > 1 ? fopen(argv[1], "r") : NULL;
  if (!runs) return 2;
  while (fscanf(runs, "%zu", &count) == 1 && count <= MAX_CHOICES) {
    for (size_t i = 0; i < count; i++)
      if (fscanf(runs, "%llu", &choices[i]) != 1) return 2;
    /* A process for each run, so that static objects start afresh. */
    pid_t child = fork();
    if (child == 0) {
      struct itimerval limit = {{0, 0}, {0, MAX_MICROSECONDS}};
      if (target == 'l') setitimer(ITIMER_VIRTUAL, &limit, NULL);
      /* Threads that cannot follow their schedule would wait for ever. */
      alarm(MAX_SECONDS);
      program_main();
      if (target == 'k' && has_leaked()) _exit(1);
      end('R');
    }
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0) return 2;
    if (status == 0) continue;
    int has_looped = WIFSIGNALED(status) && WTERMSIG(status) == SIGVTALRM;
    if (!target || has_looped != (target == 'l')) return 1;
    puts("T");
    fflush(stdout);
  }
  return 0;
}
