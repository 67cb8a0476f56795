namespace EmFunctional;

/// <summary>Says which piece a method lacks, and how to add it.</summary>
internal static class PieceErrors
{
    public static readonly EmError NoExactEstep = new EmError.InvalidSchedule(
        "The model has no exact E-step, only a sampler: use a Monte Carlo step."
    );

    public static EmError.MissingPiece Missing(this Piece piece, string method) =>
        new($"{method} needs {Description(piece)}: {HowToAdd(piece)}.", piece);

    private static string Description(Piece piece) =>
        piece switch
        {
            Piece.LogLikelihood => "a log-likelihood",
            Piece.Coordinates => "coordinates",
            Piece.Q => "the expected complete-data log-likelihood",
            Piece.Score => "a score",
            Piece.Starts => "a start",
            Piece.Merge => "statistics that merge",
            Piece.Rows => "the statistics of independent rows",
            Piece.Completions => "the conditional distribution of each row's statistics",
            Piece.ExpectedInformation => "the expected information in closed form",
            Piece.ObservedInformation => "the observed information in closed form",
            Piece.Resampling => "independent rows to resample",
            Piece.Simulation => "a way to simulate data",
            Piece.Sampler => "a draw of the missing data",
            Piece.Posterior => "a draw of the parameters given complete data",
            Piece.GradientOfQ => "the gradient of Q",
            Piece.MissingInformation => "the missing information in closed form",
            Piece.SmallSample => "how the estimates vary in a small sample",
            Piece.Batches => "an E-step over part of the rows",
            Piece.Tempering => "an E-step under the joint density raised to a power",
            _ => throw new ArgumentOutOfRangeException(nameof(piece)),
        };

    private static string HowToAdd(Piece piece) =>
        piece switch
        {
            Piece.LogLikelihood => "pass logLikelihood to Model.Create, or return an Expectation from the E-step",
            Piece.Coordinates => "make the parameters a record of doubles, vectors, simplexes and covariances, "
                + "or call WithCoordinates",
            Piece.Starts => "pass one, or call WithStarts",
            Piece.Merge => "use doubles, RealVector, RealMatrix, Moments, WeightedList or records of them, "
                + "or implement IStatistics",
            Piece.Rows or Piece.Resampling or Piece.Batches => $"use Model.FromRows, or call With{piece}",
            Piece.Posterior => "give the model a conjugate prior, or call WithPosterior",
            _ => $"call With{piece}",
        };
}
