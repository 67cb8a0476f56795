module Linkage

open EmFunctional

// snippet: fsharp
let linkage =
    Model.Create(
        estep = (fun (l: float) -> 125.0 * l / (l + 2.0)),
        mstep = (fun (x4: float) _ -> (34.0 + x4) / (72.0 + x4)),
        logLikelihood = (fun l -> 34.0 * log l + 38.0 * log (1.0 - l) + 125.0 * log (2.0 + l)))

let cycle = linkage.Steps.E.Then(linkage.Steps.M).Squarem()
let fit = linkage.Iterate(0.5, cycle).Until(Stop.ParameterChange 1e-8 ||| Stop.After 500).ToFit()
printfn "%s" (linkage.StandardErrors(fit).OrThrow().Summary())
// end
