{%- let (choose, choice_type) = self::choice_function(program) -%}
{{ credit.behind("//") }}
/* Linked with {{ name }}.c, this makes the choices that lead to reach_error. */

#include <stdlib.h>

/* The last entry only keeps the array from being empty. */
static const {{ choice_type }} choices[] = {
{%- for line in lines %}
  {{ line }}
{%- endfor %}
  0
};

{{ choice_type }} {{ choose }}(void) {
  static size_t next = 0;
  if (next + 1 >= sizeof choices / sizeof choices[0]) exit(2);
  return choices[next++];
}
