<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="a"><coordinates><x>0</x><y>-1.5</y></coordinates></node>
   <node id="b"><coordinates><x>0</x><y>2.0973</y></coordinates></node>
   <node id="c"><coordinates><x>0</x><y>7.4932</y></coordinates></node>
  </nodes>
  <links>
   <link id="1"><source>a</source><target>b</target><preInstalledModule><capacity>10.0</capacity></preInstalledModule></link>
   <link id="2"><source>b</source><target>c</target><additionalModules><addModule><capacity>20.0</capacity></addModule></additionalModules></link>
  </links>
 </networkStructure>
</network>
