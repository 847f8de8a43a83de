<xylem-script version="1" old="ce5c5d1bc8fce75a9895b8f2abe84123" new="a59e2e317f39940c91d43fc612ab8778">
<doctype of="old" name="lab" system="lab-1.dtd"/>
<doctype of="new" name="lab" system="lab-2.dtd">&lt;!ENTITY lab "B"&gt;</doctype>
<copy from="/1/5" to="/1/3" nodes="2"/>
<move from="/1/7" to="/1/5" nodes="2"/>
<update from="/1/4" to="/1/8"><old><sample xmlns="urn:example:lab" xmlns:u="urn:example:units" id="S1"/></old><new><sample xmlns="urn:example:lab" xmlns:u="urn:example:units" id="S1" checked="yes"/></new></update>
<update from="/1/4/1/1" to="/1/8/1/1"><old>12</old><new>15</new></update>
<delete from="/1/9">
  <sample xmlns="urn:example:lab" xmlns:u="urn:example:units" id="S4"><spoiled/></sample></delete>
<insert to="/1/11">
  <?review due?></insert>
</xylem-script>
