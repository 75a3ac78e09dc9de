<instance format="XCSP3" type="COP">
  <variables>
    <array id="hour" size="[3]"> 0..5 </array>
    <var id="room" type="symbolic"> aula lab </var>
  </variables>
  <constraints>
    <allDifferent id="apart"> hour[] </allDifferent>
    <intension id="indoors"> ne(room,lab) </intension>
  </constraints>
  <objectives>
    <minimize type="sum"> <list> hour[] </list> <coeffs> 100 37 10 </coeffs> </minimize>
  </objectives>
</instance>
