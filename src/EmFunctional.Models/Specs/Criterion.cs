namespace EmFunctional.Models;

/// <summary>What a choice among models minimises.</summary>
public enum Criterion
{
    /// <summary>−2 log L + p log n.</summary>
    Bic,

    /// <summary>−2 log L + 2p.</summary>
    Aic,

    /// <summary>BIC − 2 Σ log of each row's largest membership (Biernacki, Celeux and Govaert 2000).</summary>
    Icl,
}
