<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-wearline">
    <comment>Wearline project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="wearline"/>
    <glob pattern="*.wearline"/>
  </mime-type>
</mime-info>
