{{ credit.behind("#") }}
- entry_type: violation_sequence
  metadata:
    format_version: "2.0"
    uuid: "{{ uuid }}"
    creation_time: "1970-01-01T00:00:00Z"
    producer:
      name: ilp2bp
      version: "{{ env!("CARGO_PKG_VERSION") }}"
    task:
      input_files:
        - "{{ file }}"
      input_file_hashes:
        "{{ file }}": "{{ hash }}"
      specification: "G ! call(reach_error())"
      data_model: LP64
      language: C
  content:
{%- for (location, value) in calls %}
    - segment:
        - waypoint:
            type: function_return
            action: follow
            constraint: { value: '\result == {{ value }}', format: acsl_expression }
            location: { file_name: "{{ file }}", line: {{ location.line }}, column: {{ location.column }}, function: {{ location.function }} }
{%- endfor %}
    - segment:
        - waypoint:
            type: target
            action: follow
            location: { file_name: "{{ file }}", line: {{ target.line }}, column: {{ target.column }}, function: main }
