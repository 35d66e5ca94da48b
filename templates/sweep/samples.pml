/* Runs the samples of idioms on their values, and prints what goes wrong as the driver for C does. */
int sample, given, seen;

inline observe() {
  if :: seen != given -> printf("wrong %d %d %d\n", sample, given, seen) :: else fi
}
{%- for (sample, _) in samples %}
{% for line in sample.outside %}
{{ line }}
{%- endfor %}
proctype sample_{{ loop.index0 }}() {
  {{ sample.code }}
done:
  skip
}

proctype sweep_{{ loop.index0 }}(int first, last) {
  sample = {{ loop.index0 }};
{%- if sample.idiom.is_for_threads() %}
  /* The simulator draws one schedule, and few schedules show a broken lock. */
  int round;
  for (round : 1 .. 100) { for (given : first .. last) { run sample_{{ loop.index0 }}(); _nr_pr == 2 } }
{%- else %}
  for (given : first .. last) { run sample_{{ loop.index0 }}(); _nr_pr == 2 }
{%- endif %}
}
{%- endfor %}

init {
{%- for (_, intervals) in samples %}
{%- let number = loop.index0 %}
  {% for ends in intervals %}run sweep_{{ number }}({{ ends[0] }}, {{ ends[1] }}); _nr_pr == 1; {% endfor %}
{%- endfor %}
  printf("done\n")
}
