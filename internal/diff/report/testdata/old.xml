<Set>
  <!-- Synthetic records. -->
  <Paper id="1" status="In-Process">
    <Title>Role of <i>TP53</i> <i>in vivo</i> in the repair of damaged heme proteins of mice.</Title>
    <Year>2019</Year>
    <Abstract>Heme proteins carry oxygen in blood and muscle, and their damage by peroxides is thought to drive several diseases of old age. How cells repair them is not known, and earlier work relied on extracts. Here we follow the repair in living animals over six months, by spectroscopy of muscle and by proteomics of the liver. We found that repair is slow and needs iron. The result suggests a simple treatment.</Abstract>
    <Authors>
      <Author><Last>Kim</Last><First>Ara</First></Author>
      <Author><Last>Lee</Last><First>Bo</First></Author>
      <Author><Last>Müller</Last><First>Cleo</First></Author>
    </Authors>
    <Sequence>MVLSEGEWQLVLHVWAKVEADVAGHGQDILIRLFKSHPETLEKFDRVKHLKTEAEMKASEDLKKHGVTVLTALGAILKKK</Sequence>
  </Paper>
  <Paper id="2"><Title>Unchanged</Title><Year>2020</Year></Paper>
  <Paper id="3"><Title>Also unchanged</Title><Year>2020</Year></Paper>
  <Paper id="4"><Title>Withdrawn work on zinc</Title><Year>2018</Year></Paper>
</Set>
