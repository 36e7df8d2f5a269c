BEGIN { OFS = "\t" }
!match($0, /^[^ ]+ [A-Z]+ /) { next }
{ message = substr($0, RLENGTH + 1) }
message ~ /^served [A-Z]+ \/[^ ]* in [0-9]+ ms$/ { print "request", $5; next }
message ~ /^cache hit for key [0-9a-f]+$/ { print "cache-hit"; next }
message ~ /^cache miss for key [0-9a-f]+$/ { print "cache-miss", $7; next }
message ~ /^query on table [a-z]+ returned [0-9]+ rows$/ { print "query", $6; next }
message ~ /^health check passed$/ { print "health"; next }
message ~ /^connection from [0-9.]+ accepted$/ { print "connect", $5; next }
message ~ /^connection from [0-9.]+ closed after [0-9]+ requests$/ { print "disconnect", $8; next }
message ~ /^user [a-z]+ logged in from [0-9.]+$/ { print "login", $4, $8; next }
message ~ /^user [a-z]+ logged out$/ { print "logout", $4; next }
message ~ /^job [0-9a-f]+ started on worker [0-9]+$/ { print "job-start"; next }
message ~ /^job [0-9a-f]+ finished in [0-9]+ ms$/ { print "job-done", $4, $7; next }
message ~ /^published [0-9]+ events to topic [a-z]+$/ { print "publish"; next }
message ~ /^consumed offset [0-9]+ of topic [a-z]+$/ { print "consume"; next }
message ~ /^session [0-9a-f]+ created$/ { print "session-new"; next }
message ~ /^session [0-9a-f]+ expired$/ { print "session-end"; next }
message ~ /^transaction [0-9]+ committed$/ { print "commit"; next }
message ~ /^transaction [0-9]+ rolled back$/ { print "rollback", $4; next }
message ~ /^query on table [a-z]+ took [0-9]+ ms$/ { print "slow-query", $6, $8; next }
message ~ /^no route for [A-Z]+ \/[^ ]*$/ { print "not-found", $7; next }
message ~ /^mail to [a-z]+@[a-z.]+ delivered$/ { print "mail-sent"; next }
message ~ /^mail to [a-z]+@[a-z.]+ bounced with code [0-9]+$/ { print "mail-bounce", $5; next }
message ~ /^order [0-9]+ placed by [a-z]+$/ { print "order", $4; next }
message ~ /^order [0-9]+ shipped$/ { print "shipment"; next }
message ~ /^payment of [0-9]+\.[0-9][0-9] EUR accepted$/ { print "payment", $5; next }
message ~ /^payment of [0-9]+\.[0-9][0-9] EUR declined by the bank$/ { print "declined"; next }
message ~ /^stored [0-9]+ bytes at \/[^ ]*$/ { print "upload", $4; next }
message ~ /^cache evicted [0-9]+ entries$/ { print "evict"; next }
message ~ /^garbage collection paused for [0-9]+ ms$/ { print "gc", $7; next }
message ~ /^user [a-z]+ gave a wrong password$/ { print "bad-password", $4; next }
message ~ /^user [a-z]+ locked after [0-9]+ attempts$/ { print "locked", $4; next }
message ~ /^token for [a-z]+ renewed$/ { print "token"; next }
message ~ /^rate limit reached by [0-9.]+$/ { print "throttle", $7; next }
message ~ /^retrying call to [a-z]+ in [0-9]+ ms$/ { print "retry", $6; next }
message ~ /^call to [a-z]+ timed out after [0-9]+ ms$/ { print "timeout", $5; next }
message ~ /^connection to [0-9.]+ refused$/ { print "refused", $5; next }
message ~ /^connection from [0-9.]+ reset by peer$/ { print "reset"; next }
message ~ /^job [0-9a-f]+ failed with status [0-9]+$/ { print "job-fail", $4, $8; next }
message ~ /^connection pool is exhausted$/ { print "pool"; next }
message ~ /^deadlock between transactions [0-9]+ and [0-9]+$/ { print "deadlock"; next }
message ~ /^replica [a-z]+ is [0-9]+ seconds behind$/ { print "lag", $4, $6; next }
message ~ /^TLS handshake with [0-9.]+ failed$/ { print "handshake"; next }
message ~ /^certificate for [a-z]+ expires in [0-9]+ days$/ { print "certificate", $5; next }
message ~ /^disk usage of \/[^ ]* is [0-9]+ percent$/ { print "disk", $6; next }
message ~ /^heap grew to [0-9]+ MB$/ { print "memory"; next }
message ~ /^configuration reloaded$/ { print "config"; next }
message ~ /^backup [0-9a-f]+ written to \/[^ ]*$/ { print "backup"; next }
message ~ /^node [0-9]+ elected leader$/ { print "leader", $4; next }
message ~ /^listening on port [0-9]+$/ { print "listen"; next }
message ~ /^shutting down on signal [0-9]+$/ { print "shutdown"; next }
{ print "other" }
