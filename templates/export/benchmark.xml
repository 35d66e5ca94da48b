<?xml version="1.0"?>
<!-- Run in this folder: PYTHONPATH=. benchexec {{ tool }}.xml -->
<benchmark tool="ilp2bp_tools.{{ tool }}" walltimelimit="900 s">
  <rundefinition name="default"/>
  <tasks name="ilp2bp">
    <include>{{ tasks }}</include>
    <propertyfile>../{{ property }}</propertyfile>
  </tasks>
</benchmark>
