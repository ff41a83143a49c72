//! The pool that Postern opens, as its hosts die or fall silent.

use super::*;

/// A host that leads to the test cluster, until it is dropped.
struct Host {
    port: u16,
    /// Raising it silences the connections that are open. New ones still work.
    era: Arc<AtomicUsize>,
    _accepting: JoinSet<()>,
}

impl Host {
    async fn before(cluster: &url::Url) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (port, era) = (listener.local_addr().unwrap().port(), Arc::<AtomicUsize>::default());
        let (to, current) = (cluster.socket_addrs(|| Some(5432)).unwrap(), era.clone());
        let mut accepting = JoinSet::new();
        accepting.spawn(async move {
            let mut connections = JoinSet::new();
            loop {
                let mut client = listener.accept().await.unwrap().0;
                let mut server = TcpStream::connect(&*to).await.unwrap();
                let (born, current) = (current.load(Ordering::SeqCst), current.clone());
                connections.spawn(async move {
                    let mut copy =
                        Box::pin(tokio::io::copy_bidirectional(&mut client, &mut server));
                    std::future::poll_fn(|context| match current.load(Ordering::SeqCst) == born {
                        true => copy.as_mut().poll(context).map(drop),
                        false => std::task::Poll::Pending,
                    })
                    .await
                });
            }
        });
        Self { port, era, _accepting: accepting }
    }
}

/// Postern's database, by way of two hosts that lead to the same cluster.
async fn behind_two_hosts() -> (Db, Host, Host) {
    let url: url::Url = Shop::new().await.url.parse().unwrap();
    assert_eq!(url.scheme(), "postgres", "set TEST_POSTGRES_URL");
    let (first, second) = (Host::before(&url).await, Host::before(&url).await);
    let url = format!("{url}&host=127.0.0.1,127.0.0.1&port={},{}", first.port, second.port);
    (Db::open(&url.parse().unwrap()).await.unwrap(), first, second)
}

#[tokio::test]
#[ignore = "needs TEST_POSTGRES_URL"]
async fn the_applications_queries_fail_over_and_get_none_of_posterns_time_outs() {
    let (db, first, _second) = behind_two_hosts().await;
    db.execute(sql!("DELETE FROM rate_limits")).await.unwrap();
    let time_outs = async || {
        let select = "SELECT current_setting('statement_timeout')
            || current_setting('idle_in_transaction_session_timeout')";
        sqlx::query_scalar::<_, String>(select).fetch_one(db.postgres_pool().unwrap()).await
    };
    for _ in 0..4 {
        assert_eq!(time_outs().await.unwrap(), "00");
    }
    drop(first);
    let recovery = async { while time_outs().await.is_err() {} };
    tokio::time::timeout(Duration::from_secs(15), recovery).await.expect("the second host");
}

#[tokio::test]
#[ignore = "needs TEST_POSTGRES_URL"]
async fn silent_connections_do_not_keep_their_places_in_the_pool() {
    let (db, first, _second) = behind_two_hosts().await;
    let pool = db.postgres_pool().unwrap();
    let (mut posterns, mut applications) = (Vec::new(), Vec::new());
    for _ in 0..8 {
        posterns.push(db.begin().await.unwrap());
        applications.push(pool.begin().await.unwrap());
    }
    first.era.fetch_add(1, Ordering::SeqCst);
    drop((posterns, applications));
    let recovery = async {
        let mut held = Vec::new();
        while held.len() < 16 {
            held.extend(pool.acquire().await);
        }
    };
    tokio::time::timeout(Duration::from_secs(20), recovery).await.expect("every place");
}
