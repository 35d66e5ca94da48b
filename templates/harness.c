/* Linked with the program, this makes the choices that lead to its target. */

{% if support.has_threads %}#define _XOPEN_SOURCE 700
{% endif -%}
#include <stdlib.h>

/* The last entry only keeps the array from being empty. */
static const unsigned long long choices[] = {
{%- for line in lines %}
  {{ line }}
{%- endfor %}
  0
};

{% if support.has_threads %}__attribute__((no_sanitize("thread"))) {% endif %}static unsigned long long next_choice(void) {
  static size_t next = 0;
  if (next + 1 >= sizeof choices / sizeof choices[0]) exit(2);
  return choices[next++];
}
{% for kind in support.choice_kinds if support.threads.is_empty() %}
{{ self::type_name(**kind) }} {{ self::chooser(**kind) }}(void) { return next_choice(); }
{%- endfor %}
{%- include "support.c" %}
