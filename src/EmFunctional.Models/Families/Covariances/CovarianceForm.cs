namespace EmFunctional.Models;

/// <summary>One letter of a structure's code.</summary>
internal enum Sharing
{
    Identity = 'I',
    Equal = 'E',
    Variable = 'V',
}

/// <summary>
/// A <see cref="CovarianceStructure"/> taken apart into its three letters, and what follows from them.
/// </summary>
internal sealed record CovarianceForm(Sharing Volume, Sharing Shape, Sharing Orientation)
{
    public string Code { get; } = $"{(char)Volume}{(char)Shape}{(char)Orientation}";

    public bool IsSpherical => Shape == Sharing.Identity;

    public bool IsDiagonal => Orientation == Sharing.Identity;

    /// <summary>Whether all components have the same covariance.</summary>
    public bool IsPooled => Volume != Sharing.Variable && Shape != Sharing.Variable && Orientation != Sharing.Variable;

    /// <summary>
    /// Whether the components share some parts but not all. The parameters are then <see cref="PrincipalAxes"/>.
    /// </summary>
    public bool IsPartlyShared => !IsPooled && Code is not ("VII" or "VVI" or "VVV");

    /// <summary>Whether the M-step has a closed form.</summary>
    public bool HasClosedForm => Code is not ("VEI" or "VEE" or "EVE" or "VVE" or "VEV");

    /// <summary>Whether the structure survives a change in one column's unit.</summary>
    public bool IgnoresUnits => !IsSpherical && Code is not ("EVE" or "VVE" or "EEV" or "VEV");

    public static CovarianceForm Of(CovarianceStructure structure) => FromCode(structure.Code());

    /// <summary>
    /// The plainest form of the same model: one column has no shape, and one component shares nothing.
    /// </summary>
    public CovarianceForm Simplest(int components, int columns)
    {
        var code = columns == 1 ? $"{Code[0]}II" : Code;
        return FromCode(components == 1 ? code.Replace('V', 'E') : code);
    }

    /// <summary>The fewest rows that determine a component's own parameters in d columns.</summary>
    public int RowsNeeded(int d) =>
        Code switch
        {
            _ when IsPooled => 1,

            // With fewer rows some direction has no spread, and a shape of the component's own can flatten onto it.
            "EVE" or "VVE" or "EVV" or "VVV" => d + 1,
            "EEV" or "VEV" => Math.Max(d, 2),
            _ => 2,
        };

    private static CovarianceForm FromCode(string code) => new((Sharing)code[0], (Sharing)code[1], (Sharing)code[2]);
}
