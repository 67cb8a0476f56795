namespace EmFunctional.Models;

/// <summary>The steps of <see cref="Mixture{TComponent}"/>.</summary>
public static class MixtureSteps
{
    extension<TComponent>(Steps<MixtureParameters<TComponent>, LatentStatistics> steps)
    {
        /// <summary>M1: the weights or their log-odds, and the share of any noise.</summary>
        public EmSchedule<MixtureParameters<TComponent>, LatentStatistics> Weights => steps["M1"];

        /// <summary>M2: the components.</summary>
        public EmSchedule<MixtureParameters<TComponent>, LatentStatistics> Components => steps["M2"];

        /// <summary>
        /// C: an E-step that gives each row wholly to its likeliest component. <c>C-M</c> is classification EM (Celeux
        /// and Govaert 1992).
        /// </summary>
        public EmSchedule<MixtureParameters<TComponent>, LatentStatistics> Classify => steps["C"];
    }

    // The conditional steps of the structures whose components share some parts of their covariances, but not all.
    extension(Steps<MixtureParameters<NormalParameters>, LatentStatistics> steps)
    {
        /// <summary>The means, under a floor or a structure whose parameters are volumes and shapes.</summary>
        public EmSchedule<MixtureParameters<NormalParameters>, LatentStatistics> Means => steps["Means"];

        /// <summary>The covariances given the means, under the same.</summary>
        public EmSchedule<MixtureParameters<NormalParameters>, LatentStatistics> Covariances => steps["Covariances"];

        /// <summary>The volumes of such a structure with no floor, given everything else.</summary>
        public EmSchedule<MixtureParameters<NormalParameters>, LatentStatistics> Volumes => steps["Volumes"];

        /// <summary>Its shapes, given everything else.</summary>
        public EmSchedule<MixtureParameters<NormalParameters>, LatentStatistics> Shapes => steps["Shapes"];

        /// <summary>Its orientations, given everything else. For EVE and VVE the step only raises Q.</summary>
        public EmSchedule<MixtureParameters<NormalParameters>, LatentStatistics> Orientations => steps["Orientations"];
    }
}
