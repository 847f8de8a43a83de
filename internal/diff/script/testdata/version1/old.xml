<!DOCTYPE lab SYSTEM "lab-1.dtd">
<lab xmlns="urn:example:lab" xmlns:u="urn:example:units">
  <!-- Synthetic records. -->
  <sample id="S1"><mass u:unit="mg">12</mass><note>Role of <i>heme</i>.</note></sample>
  <sample id="S2"><mass u:unit="mg">40</mass></sample>
  <sample id="S3"><mass u:unit="g">3</mass></sample>
  <sample id="S4"><spoiled/></sample>
</lab>
