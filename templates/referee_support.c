/* Linked with a program and the referee's driver, whose choices it takes. */
#define _XOPEN_SOURCE 700
#include <stdlib.h>

extern unsigned __VERIFIER_nondet_uint(void);
#define next_choice __VERIFIER_nondet_uint
{%- include "support.c" %}
