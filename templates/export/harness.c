{{ credit.behind("//") }}
/* Linked with {{ name }}.c, this makes the choices that lead to reach_error. */

#include <stdlib.h>

/* The last entry only keeps the array from being empty. */
static const unsigned long long choices[] = {
{%- for line in lines %}
  {{ line }}
{%- endfor %}
  0
};

static unsigned long long next_choice(void) {
  static size_t next = 0;
  if (next + 1 >= sizeof choices / sizeof choices[0]) exit(2);
  return choices[next++];
}
{% for nondet in nondets %}
{{ nondet.c_type() }} {{ nondet.function() }}(void) { return next_choice(); }
{%- endfor %}
