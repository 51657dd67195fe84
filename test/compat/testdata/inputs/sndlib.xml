<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Zürich"><coordinates><x>8</x><y>47</y></coordinates></node>
   <node id="Genève"><coordinates><x>8</x><y>46</y></coordinates></node>
   <node id="Lugano"/>
  </nodes>
  <links>
   <link id="Zürich-Genève"><source>Zürich</source><target>Genève</target>
    <preInstalledModule><capacity>10000.0</capacity><cost>0</cost></preInstalledModule></link>
   <link id="Zürich-Genève-2"><source>Zürich</source><target>Genève</target>
    <preInstalledModule><capacity>2500.0</capacity><cost>0</cost></preInstalledModule></link>
   <link id="Genève-Lugano"><source>Genève</source><target>Lugano</target>
    <additionalModules><addModule><capacity>155.0</capacity><cost>1</cost></addModule></additionalModules></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="d1"><source>Zürich</source><target>Genève</target><demandValue>1500.0</demandValue></demand>
  <demand id="d2"><source>Genève</source><target>Lugano</target><demandValue>2.5</demandValue><maxPathLength>3</maxPathLength></demand>
  <demand id="d3"><source>Lugano</source><target>Zürich</target><demandValue>20000.0</demandValue></demand>
 </demands>
</network>
