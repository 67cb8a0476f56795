using System.Collections.ObjectModel;

namespace EmFunctional.Models;

/// <summary>
/// The names of the columns that a model was made from, by their part in it: "columns", or "responses", "predictors"
/// and so on. To keep them with a fit, give them to <see cref="SavedFit.Of"/> as its settings.
/// </summary>
public sealed class FittedColumns : ReadOnlyDictionary<string, ValueList<string>>
{
    // The parts are named as the settings that the command line saves.
    internal const string All = "columns";
    internal const string Responses = "responses";
    internal const string Response = "response";
    internal const string Bounds = "bounds";
    internal const string Predictors = "predictors";
    internal const string Random = "random";
    internal const string Concomitants = "concomitants";

    private FittedColumns(params (string Part, Dataset? Table)[] parts)
        : base(parts.ToDictionary(part => part.Part, part => part.Table?.Names ?? [])) { }

    /// <inheritdoc/>
    public override string ToString() => string.Join(", ", this.Select(part => $"{part.Key}: {part.Value}"));

    /// <summary>The columns of a model of one table.</summary>
    internal static FittedColumns Of(Dataset data) => new((All, data));

    /// <summary>The columns of a regression with a design for each unit.</summary>
    internal static FittedColumns OfResponses(Dataset responses) => new((Responses, responses));

    internal static FittedColumns OfRegression(Dataset responses, Dataset predictors) =>
        new((Responses, responses), (Predictors, predictors));

    internal static FittedColumns OfCensored(Dataset bounds, Dataset? predictors) =>
        new((Bounds, bounds), (Predictors, predictors));

    internal static FittedColumns OfMixed(Dataset response, Dataset? predictors, Dataset? random) =>
        new((Response, response), (Predictors, predictors), (Random, random));

    internal static FittedColumns OfGlm(Dataset response, Dataset predictors, Dataset? concomitants) =>
        new((Response, response), (Predictors, predictors), (Concomitants, concomitants));

    /// <summary>The table's columns for one part, in the order in which they were fitted.</summary>
    internal Either<EmError, Dataset> Match(string part, Dataset? table) =>
        (table ?? new Dataset([])).Matching(this[part]);
}
