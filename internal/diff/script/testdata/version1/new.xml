<!DOCTYPE lab SYSTEM "lab-2.dtd" [<!ENTITY lab "B">]>
<lab xmlns="urn:example:lab" xmlns:u="urn:example:units">
  <!-- Synthetic records. -->
  <sample id="S2"><mass u:unit="mg">40</mass></sample>
  <sample id="S3"><mass u:unit="g">3</mass></sample>
  <sample id="S1" checked="yes"><mass u:unit="mg">15</mass><note>Role of <i>heme</i>.</note></sample>
  <sample id="S2"><mass u:unit="mg">40</mass></sample>
  <?review due?>
</lab>
