/* Calls the samples of idioms on the values in the file `values`. Each of its lines has a sample's number,
 * whether it may leak, a count of intervals, and their ends. What goes wrong is printed as a line
 * that starts with a word, the sample's number and the value. */

#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_WRONG_RESULTS = 1024, CALLS_PER_TIMER = 256, SECONDS_PER_TIMER = 5, SECONDS_OF_WAITING = 30,
       BLOCK_SLOTS = 1 << 16 };

extern void (*const samples[])(long long);
/* Only the sanitizers define this. */
extern size_t __sanitizer_get_current_allocated_bytes(void) __attribute__((weak));

/* The parent reads this after the child has died. */
static volatile struct { long sample; long long value; int is_done; } *progress;
static int is_observed, wrong_results;
static unsigned long long calls;
static unsigned most_visits;

/* A leak is found by the count of bytes, which also tells its value. */
const char *__asan_default_options(void) {
  return "detect_leaks=0:symbolize=0:detect_stack_use_after_return=1:detect_invalid_pointer_pairs=2";
}

static void report(const char *what, long long number) {
  printf("\n%s %ld %lld %lld\n", what, progress->sample, progress->value, number);
  fflush(stdout);
}

static void end(void) {
  progress->is_done = 1;
  _exit(0);
}

void observe(long long result) {
  is_observed = 1;
  if (result == progress->value) return;
  report("wrong", result);
  if (++wrong_results > MAX_WRONG_RESULTS) end();
}

/* The compiler calls this in each basic block. A loop has no more rounds than its blocks have visits in one call. */
void __sanitizer_cov_trace_pc(void) {
  static struct { unsigned long long call; unsigned visits; } blocks[BLOCK_SLOTS];
  uintptr_t slot = (uintptr_t)__builtin_return_address(0) % BLOCK_SLOTS;
  if (blocks[slot].call != calls) blocks[slot].visits = 0;
  blocks[slot].call = calls;
  if (++blocks[slot].visits > most_visits) most_visits = blocks[slot].visits;
}

static size_t allocated_bytes(void) {
  return COUNTS_BYTES && __sanitizer_get_current_allocated_bytes ? __sanitizer_get_current_allocated_bytes() : 0;
}

static void call(long long value, int may_leak) {
  struct itimerval limit = {{0, 0}, {SECONDS_PER_TIMER, 0}};
  if (calls++ % CALLS_PER_TIMER == 0) {
    setitimer(ITIMER_VIRTUAL, &limit, NULL);
    /* Threads that wait for each other take no processor time. */
    alarm(SECONDS_OF_WAITING);
  }
  progress->value = value;
  is_observed = 0;
  size_t before = allocated_bytes();
  samples[progress->sample](value);
  if (!is_observed) exit(1);
  if (!may_leak && allocated_bytes() > before) {
    report("leaks", allocated_bytes() - before);
    end();
  }
}

static void sweep(FILE *values) {
  long sample, intervals;
  int may_leak;
  long long value, last;
  while (fscanf(values, "%ld %d %ld", &sample, &may_leak, &intervals) == 3) {
    progress->sample = sample;
    most_visits = 0;
    while (intervals-- && fscanf(values, "%lld %lld", &value, &last) == 2) {
      for (; value < last; value++) call(value, may_leak);
      call(last, may_leak);
    }
    if (most_visits > 1) report("rounds", most_visits - 1);
  }
  end();
}

int main(void) {
  static char buffer[BUFSIZ];
  FILE *values = fopen("values", "r");
  progress = mmap(NULL, sizeof *progress, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (!values || progress == MAP_FAILED) return 2;
  /* A buffer from the heap would look like a leak. */
  setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
  pid_t child = fork();
  if (child == 0) sweep(values);
  int status;
  if (child < 0 || waitpid(child, &status, 0) < 0) return 2;
  int has_looped = WIFSIGNALED(status) && (WTERMSIG(status) == SIGVTALRM || WTERMSIG(status) == SIGALRM);
  if (!progress->is_done) report(has_looped ? "loops" : "stops", 0);
  puts("done");
  return 0;
}
