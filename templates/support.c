{%- if support.has_threads %}

{% include "thread_library.c" %}
{%- endif %}
{%- if !support.threads.is_empty() %}

#include <sched.h>
#include <stdint.h>
{% for number in support.threads %}
void *thread{{ number }}(void *);
{%- endfor %}

/* Returns the choice that stands for the thread whose function has this address. */
static unsigned choice_at(uintptr_t address) {
  static const struct { void *(*function)(void *); unsigned choice; } threads[] = {
{%- for number in support.threads %}
    { thread{{ number }}, {{ number + 1 }} },
{%- endfor %}
  };
  uintptr_t nearest = 0;
  unsigned choice = 0;
  for (unsigned i = 0; i < sizeof threads / sizeof *threads; i++) {
    uintptr_t start = (uintptr_t)threads[i].function;
    if (nearest < start && start <= address) nearest = start, choice = threads[i].choice;
  }
  return choice;
}

/* The choices are a schedule: each is the number of the thread that moves, plus 1, and 0 lets all threads end.
 * A thread waits here for its turn, and passes the turn on when it comes back. Compile without optimisation, so
 * that the return address tells the thread. Relaxed accesses hide no race from the thread sanitizer. */
_Bool __VERIFIER_nondet_bool(void) {
  static unsigned turn = -1, has_begun;
  static _Thread_local _Bool has_turn;
  unsigned own = choice_at((uintptr_t)__builtin_return_address(0)), now;
  if (has_turn || !__atomic_exchange_n(&has_begun, 1, __ATOMIC_RELAXED)) {
    unsigned following = next_choice();
    __sync_synchronize();
    __atomic_store_n(&turn, following, __ATOMIC_RELAXED);
  }
  while ((now = __atomic_load_n(&turn, __ATOMIC_RELAXED)) != own && now != 0) sched_yield();
  __sync_synchronize();
  return has_turn = now != 0;
}
{%- endif %}
{%- if support.property.is_about_leaks() %}

/* A copy of the pointer that is left on the stack must not hide a leak from -fsanitize=address. */
const char *__lsan_default_options(void) { return "detect_leaks=1:use_stacks=0:use_registers=0"; }
{%- endif %}
{%- if support.property == Property::ValidMemcleanup %}

/* The sanitizer reports only memory that nothing points to. */
extern char *block;
void forget_block(void) { block = 0; }
__attribute__((constructor(101))) static void forget_block_at_exit(void) { atexit(forget_block); }
{%- endif %}
