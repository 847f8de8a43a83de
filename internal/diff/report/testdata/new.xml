<Set>
  <!-- Synthetic records. -->
  <Paper id="1" status="MEDLINE">
    <Title>Role of <i>TP53</i> <i>in vivo</i> in the repair of damaged heme proteins of rats.</Title>
    <Year>2021</Year>
    <Abstract>Heme proteins carry oxygen in blood and muscle, and their damage by peroxides is thought to drive several diseases of old age. How cells repair them is not known, and earlier work relied on extracts. Here we follow the repair in living animals over six months, by spectroscopy of muscle and by proteomics of the liver. We found that repair is fast and needs both iron and copper. The result suggests a simple treatment.</Abstract>
    <Authors>
      <Author><Last>Lee</Last><First>Bo</First></Author>
      <Author><Last>Müller</Last><First>Cleo</First></Author>
      <Author><Last>Kim</Last><First>Ara</First></Author>
    </Authors>
    <Sequence>MVLSEGEWQLVLHVWAKVEADVAGHGQDILIRLFKSHPETLEKFDRFKHLKTEAEMKASEDLKKHGVTVLTALGAILKKK</Sequence>
  </Paper>
  <Paper id="2"><Title>Unchanged</Title><Year>2020</Year></Paper>
  <Paper id="3"><Title>Also unchanged</Title><Year>2020</Year></Paper>
  <Paper id="5"><Title>&lt;script&gt;alert("x")&lt;/script&gt; &amp;&#x9b;31m more</Title><Year>2024</Year></Paper>
</Set>
