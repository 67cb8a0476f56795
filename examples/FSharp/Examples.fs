module Examples

open EmFunctional

// snippet: fsharp
let linkage =
    Model.Create(
        estep = (fun (l: float) -> 125.0 * l / (l + 2.0)),
        mstep = (fun (x4: float) _ -> (34.0 + x4) / (72.0 + x4)),
        logLikelihood = (fun l -> 34.0 * log l + 38.0 * log (1.0 - l) + 125.0 * log (2.0 + l)))

let cycle = linkage.Steps.E.Then(linkage.Steps.M).Squarem()
let fit = linkage.Iterate(0.5, cycle).Until(Stop.ParameterChange 1e-8 ||| Stop.After 500).ToFit()
printfn "%O" (linkage.StandardErrors(fit).OrThrow())

type Counts = { [<Probability>] Share: float; [<Positive>] Rate: float }

let estep (y: float) (p: Counts) =
    let jointNever = if y = 0.0 then p.Share else 0.0
    let jointCount = (1.0 - p.Share) * MathNet.Numerics.Distributions.Poisson.PMF(p.Rate, int y)
    let likelihood = jointNever + jointCount
    let never = jointNever / likelihood
    Expectation.Of((never, 1.0 - never, y), log likelihood)

let mstep (never, others, total) (_: Counts) =
    { Share = never / (never + others); Rate = total / others }

let counts = [ 0.0; 0.0; 0.0; 0.0; 1.0; 2.0; 3.0; 5.0 ]
let inflated = Model.FromRows(counts, estep, mstep).Holding("share", 0.25)
printfn "%O" (inflated.Fit({ Share = 0.5; Rate = 1.0 }, seed = 1).OrThrow())
// end
