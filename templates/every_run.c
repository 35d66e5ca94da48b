/* Linked with the program, this runs it once for each line of choices below, and counts the runs that violate its property.
 * {% if are_all %}Together the runs take every step that can be taken, from every state that can be reached{% else %}The runs are a sample{% endif %}. */

{% if support.has_threads %}#define _XOPEN_SOURCE 700
{% endif -%}
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Each line has the number of its choices, and then the choices. */
static const unsigned long long runs[] = {
{%- for run in runs %}
  {{ run.len() }},{% for choice in run %} {{ choice }}u,{% endfor %}
{%- endfor %}
};
static const unsigned long long *next, *end;

{% if support.has_threads %}__attribute__((no_sanitize("thread"))) {% endif %}static unsigned long long next_choice(void) {
  if (next == end) _exit(0);
  return *next++;
}

{% if support.threads.is_empty() -%}
_Bool __VERIFIER_nondet_bool(void) { return next_choice(); }
{% endif -%}
unsigned int __VERIFIER_nondet_uint(void) { return next_choice(); }
unsigned long long __VERIFIER_nondet_ulonglong(void) { return next_choice(); }
{%- include "support.c" %}

/* The program calls abort() where a step is not allowed, so its target must end in another way. */
void __assert_fail(const char *what, const char *file, unsigned int line, const char *function) { _exit(1); }

/* Each child returns from here into main. */
__attribute__((constructor)) static void run_all(void) {
  int count = 0, violations = 0, status;
  for (end = runs; end < runs + sizeof runs / sizeof *runs; count++) {
    next = end + 1;
    end = next + *end;
    if (fork() == 0) {
      alarm(10);
      return;
    }
    wait(&status);
    violations += status != 0 && !(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
  }
  printf("%d of %d runs violate the property\n", violations, count);
  exit(violations != 0);
}
