/* Linked with the samples of idioms for threads. */
#include <sched.h>

/* Each thread of a sample waits here for the other, so both must be running, and they then meet at the lock.
 * Relaxed accesses order nothing for the thread sanitizer, so they hide no race. */
_Bool __VERIFIER_nondet_bool(void) {
  static unsigned long arrivals;
  unsigned long own = __atomic_fetch_add(&arrivals, 1, __ATOMIC_RELAXED);
  while (__atomic_load_n(&arrivals, __ATOMIC_RELAXED) <= (own | 1)) sched_yield();
  return 1;
}

const char *__tsan_default_options(void) { return "halt_on_error=1:symbolize=0:report_thread_leaks=0:atexit_sleep_ms=0"; }

