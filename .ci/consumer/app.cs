// snippet: single-file
#:package EmFunctional.Models@2.0.0
#:property PublishAot=false
using EmFunctional;
using EmFunctional.Models;

double[] values = [1.1, 0.7, 1.4, 0.9, 5.2, 4.6, 5.5, 4.9];
Console.WriteLine(Mixture.Create(values, Family.Normal(), components: 2).OrThrow().Fit().OrThrow());
// end
