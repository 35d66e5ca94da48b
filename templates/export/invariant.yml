{{ credit.behind("#") }}
- entry_type: invariant_set
{{ metadata }}
  content:
    - invariant:
        type: loop_invariant
        location: { file_name: "{{ metadata.file }}", line: {{ line }}, column: 3, function: main }
        value: "{{ expression }}"
        format: c_expression
