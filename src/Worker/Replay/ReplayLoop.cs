using Tidemark.Engine;
using Tidemark.Input;
using Tidemark.Jobs;
using Tidemark.Output;

namespace Tidemark.Worker.Replay;

/// <summary>Merges the feeds into a job, and is that job's clock and timer. Of feeds that tie, the first is read.</summary>
internal abstract class ReplayLoop(FeedSet feeds, TimeProvider clock, ProgressBar? progress) : IJobOutput
{
    private const int RecordsBetweenDraws = 1 << 12;

    private long _nextDraw;
    private bool _hasWaited;

    /// <summary>How many have been read.</summary>
    public long Records { get; private set; }

    /// <summary>The feed whose record is being handled.</summary>
    protected RecordFeed Current { get; private set; } = feeds.Feeds[0];

    /// <summary>Reads every feed to its end. It is for the caller to end time as well.</summary>
    public LocalJob Run(JobPlan plan)
    {
        var job = new LocalJob(plan, [.. plan.Sources.Select(source => feeds.Of(source.Index)?.Partitions ?? 1)], this);
        foreach (SourcePlan source in plan.Sources.Where(source => feeds.Of(source.Index) is null))
        {
            job.EndSource(source.Index);
        }

        feeds.Feeds.ForEach(feed => feed.BeforeEachWait(() =>
        {
            _hasWaited = true;
            BeforeWait();
        }));
        if (feeds.ByArrival)
        {
            RunByArrival(job);
        }
        else
        {
            RunByWatermark(job);
        }

        return job;
    }

    public abstract void Result(StagePlan stage, SinkModel sink, Row row, ResultRecord record);

    public abstract void Late(StagePlan stage, SourcePlan source, in InputRecord record, long time, long watermark);

    public abstract void Invalid(PlanNode origin, in InputRecord record, string error);

    public virtual FieldWatch? WatchOf(SourcePlan source, IReadOnlyList<FieldPath> fields) => null;

    /// <summary>Gives the current record to the job.</summary>
    protected abstract void Process(LocalJob job, long now);

    /// <summary>May give the job records that follow the current one, with no other feed to merge. Returns how many.</summary>
    protected virtual int ProcessInBulk(LocalJob job, long now) => 0;

    /// <summary>Takes the current record, which never reaches the job.</summary>
    protected abstract void Refuse(string error);

    /// <summary>Called before a read that may block.</summary>
    protected virtual void BeforeWait()
    {
    }

    private void RunByWatermark(LocalJob job)
    {
        List<RecordFeed> open = [.. feeds.Feeds];
        long now = clock.GetUtcNow().ToUnixTimeMilliseconds();
        while (open.Count > 0)
        {
            RecordFeed feed = open[0];
            for (int i = 1; i < open.Count; i++)
            {
                feed = job.SourceWatermark(open[i].Source) < job.SourceWatermark(feed.Source) ? open[i] : feed;
            }

            if (!Advance(feed))
            {
                open.Remove(feed);
                job.EndSource(feed.Source);
                continue;
            }

            // Over a file the clock stands still, so that two replays agree. A pipe may stay open for days.
            if (_hasWaited)
            {
                (_hasWaited, now) = (false, Math.Max(now, clock.GetUtcNow().ToUnixTimeMilliseconds()));
            }

            Process(job, now);
            job.TickAfterRecord(now);
            if (open.Count == 1)
            {
                Records += ProcessInBulk(job, now);
            }
        }
    }

    private void RunByArrival(LocalJob job)
    {
        List<RecordFeed> open = [.. feeds.Feeds.Where(Advance)];
        long now = long.MinValue;
        while (open.Count > 0)
        {
            RecordFeed feed = open[0];
            for (int i = 1; i < open.Count; i++)
            {
                feed = open[i].Arrival < feed.Arrival ? open[i] : feed;
            }

            now = Math.Max(now, feed.Arrival);
            Current = feed;
            job.RunTimerUntil(now);
            Process(job, now);
            if (!Advance(feed))
            {
                open.Remove(feed);
            }
        }
    }

    // Moves to the feed's next record that the job can be given.
    private bool Advance(RecordFeed feed)
    {
        if (Current != feed)
        {
            Current = feed;
        }

        while (true)
        {
            if (!feed.MoveNext())
            {
                return false;
            }

            if (++Records > _nextDraw)
            {
                _nextDraw = Records + RecordsBetweenDraws;
                progress?.Draw(Records, feeds.Progress);
            }

            if (feed.Fault is null)
            {
                return true;
            }

            Refuse(feed.Fault);
        }
    }
}
