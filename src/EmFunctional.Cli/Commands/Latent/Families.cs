namespace EmFunctional.Cli;

/// <summary>The family that some settings describe. They may come from a saved fit, and so be damaged.</summary>
internal static class Families
{
    public const string Censored = "censored";
    public const string Independent = "independent";

    /// <summary>Those that --family takes.</summary>
    public static string[] Names =>
        [
            "normal",
            "poisson",
            "binomial",
            "exponential",
            "categorical",
            "t",
            "gamma",
            "lognormal",
            "negative-binomial",
            "factor",
        ];

    public static bool TakesOneColumn(string family) =>
        family is "poisson" or "exponential" or "gamma" or "negative-binomial";

    public static bool IsFloor(double share) => share is >= 1e-10 and <= 1;

    /// <summary>The name of each column's family.</summary>
    public static string[] OfEachColumn(Settings settings) =>
        settings.One("family") == Independent
            ? settings.Many("families")
            : [.. settings.Many("columns").Select(_ => settings.One("family"))];

    /// <param name="settings">The settings.</param>
    /// <param name="bare">The family before any noise, where that takes more than the settings.</param>
    public static AnyFamily Of(Settings settings, AnyFamily? bare = null)
    {
        var family = bare
            ?? (
                settings.One("family") == Independent
                    ? Product(settings)
                    : Named(settings.One("family"), settings.Many("columns"), settings)
            );
        if (settings.ContainsKey("noise"))
            family = family.WithNoise();
        return settings.Integer("components", Limits.Components) is > 1 and var count
            ? family.InMixturesOf(count)
            : family;
    }

    /// <summary>Refuses a model with too many parameters to keep.</summary>
    public static void CheckSize(Settings settings, int size)
    {
        // A normal component has d means and d(d + 1)/2 covariances.
        double d = settings.GetValueOrDefault("columns", []).Count;
        var perComponent = settings.One("family") is "normal" or "lognormal" or "t" or "factor" ? d * (d + 3) / 2 : d;
        Fault.IfAbove(
            size * (settings.Integer("components", Limits.Components) ?? 1) * perComponent,
            Limits.Parameters,
            "parameters to keep"
        );
    }

    /// <summary>The settings of one of the families that these describe.</summary>
    public static Settings Narrowed<T>(Settings settings, Family<T> family)
    {
        var own = new Settings(settings);
        if (settings.GetValueOrDefault("covariance") is { Count: not 1 } words)
            own["covariance"] =
            [
                words.FirstOrDefault(word => StructureOf(word) == family.Structure)
                    ?? (family.Structure ?? CovarianceStructure.Full).Word(),
            ];
        if (family.HasNoise)
            own["noise"] = ["uniform"];
        return own;
    }

    /// <summary>Null unless the word is a structure's name. The parser alone would take numbers too.</summary>
    public static CovarianceStructure? StructureOf(string word) =>
        word.All(char.IsLetter) && Enum.TryParse(word, ignoreCase: true, out CovarianceStructure structure)
            ? structure
            : null;

    /// <summary>The columns of a family that takes several go together, so that --covariance can relate them.</summary>
    private static AnyFamily Product(Settings settings)
    {
        var parts =
            from pair in Enumerable.Zip(settings.Many("columns"), settings.Many("families"))
            let isAlone = TakesOneColumn(pair.Second) || pair.Second is "binomial" or "t"
            group pair.First by (Family: pair.Second, Column: isAlone ? pair.First : null) into columns
            select Named(columns.Key.Family, [.. columns], settings).On([.. columns]);
        return parts.ToArray() is [_, ..] all ? AnyFamily.Independent(all) : throw Settings.Damaged("families");
    }

    private static AnyFamily Named(string family, string[] columns, Settings settings) =>
        family switch
        {
            "normal" => Normals(Family.Normal, settings),
            "lognormal" => Normals(Family.LogNormal, settings),
            "t" => AnyFamily.Of(Family.Student(settings.Number("df", nu => nu > 0))),
            "factor" => AnyFamily.Of(
                Family.Factor(
                    settings.Integer("dimensions", Limits.FittedColumns) ?? throw Settings.Damaged("dimensions")
                )
            ),
            "gamma" => AnyFamily.Of(Family.Gamma()),
            "exponential" => AnyFamily.Of(Family.Exponential()),
            "poisson" => AnyFamily.Of(Family.Poisson()),
            "negative-binomial" => AnyFamily.Of(Family.NegativeBinomial()),
            "binomial" => AnyFamily.Of(
                Family.Binomial(
                    settings.Integer("trials", int.MaxValue) ?? (settings.ContainsKey("families") ? 1 : null)
                )
            ),
            "categorical" => AnyFamily.Of(
                Family.Categorical(columns.Select(name => settings.Many(Settings.LevelsKey(name))))
            ),
            Censored when columns.Length > 0 => AnyFamily.Of(Family.CensoredNormal().On(columns)),
            _ => throw Settings.Damaged("family"),
        };

    /// <summary>A family for each structure in the settings, or one that leaves its structure to a search.</summary>
    private static AnyFamily Normals(Func<CovarianceStructure?, Family<NormalParameters>> create, Settings settings)
    {
        Family<NormalParameters> Normal(string? word)
        {
            var family = create(word is null ? null : StructureOf(word) ?? throw Settings.Damaged("covariance"));
            return settings.Number("min-variance", IsFloor) is { } share ? family.WithMinVariance(share) : family;
        }
        return AnyFamily.Of([.. settings.Many("covariance").DefaultIfEmpty().Select(Normal)]);
    }
}
