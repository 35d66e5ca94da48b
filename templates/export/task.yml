{{ credit.behind("#") }}
format_version: '2.0'

input_files: '{{ input }}'

properties:
  - property_file: {{ property }}
    expected_verdict: {{ is_safe }}
{%- if is_c %}

options:
  language: C
  data_model: LP64
{%- endif %}
