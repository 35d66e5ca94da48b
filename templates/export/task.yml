{{ credit.behind("#") }}
format_version: '2.0'

input_files: '{{ input }}'

properties:
  - property_file: {{ property }}
    expected_verdict: {{ is_safe }}
{%- if suite == Some(Suite::Svcomp) %}

options:
  language: C
  data_model: LP64
{%- else if suite == Some(Suite::Chc) %}

options:
  language: SMT-LIB
{%- endif %}
