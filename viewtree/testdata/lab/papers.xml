<!-- Synthetic records. -->
<Papers>
  <Paper id="1"><Title>On <i>G1</i></Title><Gene>G1</Gene><Year>2019</Year></Paper>
  <Paper id="2"><Title>Two genes</Title><Gene>G2</Gene><Gene>G1</Gene><Year>2021</Year></Paper>
  <Paper id="3"><Title>No gene</Title><Year>2022</Year></Paper>
</Papers>
